//! The machine and the system that a program is built for.

use std::fmt;
use std::str::FromStr;

use crate::c::DataModel;

/// It is read from a triple such as `arm-none-eabi`, or from an architecture alone.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Target {
    pub(in crate::c) architecture: Architecture,
    pub(in crate::c) system: System,
    pub(in crate::c) big_endian: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(in crate::c) enum Architecture {
    X86,
    #[default]
    X86_64,
    /// x86-64 with pointers of 32 bits.
    X32,
    Arm,
    Aarch64,
    Riscv32,
    Riscv64,
    Avr,
    Msp430,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(in crate::c) enum System {
    #[default]
    Linux,
    /// Linux with musl or Android's C library, which differ from glibc in a few types.
    Musl,
    Android,
    FreeBsd,
    Darwin,
    /// With Microsoft's conventions throughout.
    Windows,
    MinGw,
    BareMetal,
}

use Architecture::{Aarch64, Arm, Avr, Msp430, Riscv32, Riscv64, X32, X86, X86_64};

impl Target {
    pub(in crate::c) const fn new(architecture: Architecture, system: System) -> Target {
        Target { architecture, system, big_endian: false }
    }

    /// The machine that Holds runs on, which is what a plain `cc` builds for.
    pub(in crate::c) fn host() -> Target {
        format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS).parse().unwrap_or_default()
    }

    pub(in crate::c) fn is_windows(self) -> bool {
        matches!(self.system, System::Windows | System::MinGw)
    }

    pub(in crate::c) fn is_linux(self) -> bool {
        matches!(self.system, System::Linux | System::Musl | System::Android)
    }

    pub(in crate::c) fn is_x86(self) -> bool {
        matches!(self.architecture, X86 | X86_64 | X32)
    }

    pub(in crate::c) fn pointer_bits(self) -> u8 {
        match self.architecture {
            Avr | Msp430 => 16,
            X86 | X32 | Arm | Riscv32 => 32,
            X86_64 | Aarch64 | Riscv64 => 64,
        }
    }

    /// The member of the same family whose pointers have 64 bits, or 32.
    pub(in crate::c) fn with_width(self, wide: bool) -> Target {
        let (narrow, broad) = match self.architecture {
            X86 | X86_64 | X32 => (X86, X86_64),
            Arm | Aarch64 => (Arm, Aarch64),
            Riscv32 | Riscv64 => (Riscv32, Riscv64),
            Avr | Msp430 => return self,
        };
        Target { architecture: if wide { broad } else { narrow }, ..self }
    }

    /// The nearest target that has the data model; x86 Linux if none of this family has.
    pub(in crate::c) fn with_model(self, model: DataModel) -> Target {
        let wide = model == DataModel::Lp64;
        match self.pointer_bits() {
            16 => Target::default().with_width(wide),
            _ if wide && self.is_windows() || !wide && self.system == System::Darwin => {
                Target::default().with_width(wide)
            }
            32 if !wide => self,
            _ => self.with_width(wide),
        }
    }
}

fn architecture(name: &str) -> Option<Architecture> {
    Some(match name {
        "x86_64" | "amd64" | "x64" => X86_64,
        "x86" | "i386" | "i486" | "i586" | "i686" => X86,
        "aarch64" | "aarch64_be" | "arm64" | "arm64e" => Aarch64,
        "avr" => Avr,
        "msp430" => Msp430,
        "arm" | "armeb" | "thumb" | "thumbeb" => Arm,
        _ if name.starts_with("armv") || name.starts_with("thumbv") => Arm,
        _ if name.starts_with("riscv32") || name == "riscv" => Riscv32,
        _ if name.starts_with("riscv64") => Riscv64,
        _ => return None,
    })
}

impl FromStr for Target {
    type Err = String;

    fn from_str(triple: &str) -> Result<Target, String> {
        let lower = triple.to_ascii_lowercase().replace("x86-64", "x86_64");
        let lower = if lower == "windows" { "x86_64-windows" } else { &lower };
        let (first, rest) = lower.split_once('-').unwrap_or((lower, ""));
        let has = |stem: &str| rest.split('-').any(|part| part.starts_with(stem));
        let unknown = || {
            format!(
                "unknown target `{triple}`; expected x86_64, x86, arm, aarch64, riscv32, riscv64, avr or msp430, \
                 or a triple of one, such as arm-none-eabi or x86_64-windows-msvc"
            )
        };
        let architecture = architecture(first).filter(|_| !has("gnu_ilp32")).ok_or_else(unknown)?;
        let system = match architecture {
            _ if has("android") => System::Android,
            _ if has("musl") || has("alpine") => System::Musl,
            _ if has("linux") => System::Linux,
            _ if has("freebsd") => System::FreeBsd,
            X86_64 | Aarch64 if has("darwin") || has("macos") || has("ios") => System::Darwin,
            X86 | X86_64 | Aarch64 if has("mingw") || has("windows") && has("gnu") => System::MinGw,
            X86 | X86_64 | Aarch64 if has("windows") || has("msvc") || has("win32") => System::Windows,
            _ if has("none") || has("elf") || has("eabi") => System::BareMetal,
            Arm | Riscv32 | Avr | Msp430 if rest.is_empty() => System::BareMetal,
            Avr | Msp430 => System::BareMetal,
            _ if rest.is_empty() => System::Linux,
            _ => return Err(unknown()),
        };
        let architecture = if architecture == X86_64 && rest.ends_with("x32") { X32 } else { architecture };
        Ok(Target { architecture, system, big_endian: first.ends_with("eb") || first.ends_with("_be") })
    }
}

/// The triple, as Debian and GCC name its folders.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let architecture = match (self.architecture, self.big_endian) {
            (X86, _) => "i686",
            (X86_64 | X32, _) => "x86_64",
            (Arm, false) => "arm",
            (Arm, true) => "armeb",
            (Aarch64, false) => "aarch64",
            (Aarch64, true) => "aarch64_be",
            (Riscv32, _) => "riscv32",
            (Riscv64, _) => "riscv64",
            (Avr, _) => return f.write_str("avr"),
            (Msp430, _) => "msp430",
        };
        let system = match (self.system, self.architecture) {
            (System::Linux, Arm) => "linux-gnueabihf",
            (System::Linux, X32) => "linux-gnux32",
            (System::Linux, _) => "linux-gnu",
            (System::Musl, _) => "linux-musl",
            (System::Android, _) => "linux-android",
            (System::FreeBsd, _) => "unknown-freebsd",
            (System::Darwin, _) => "apple-darwin",
            (System::Windows, _) => "windows-msvc",
            (System::MinGw, _) => "w64-mingw32",
            (System::BareMetal, Arm) => "none-eabi",
            (System::BareMetal, Msp430) => "elf",
            (System::BareMetal, _) => "unknown-elf",
        };
        write!(f, "{architecture}-{system}")
    }
}
