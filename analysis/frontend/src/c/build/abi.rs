//! The sizes, signs and alignments that a target gives C's types, as the flags change them.

use super::Architecture::{Aarch64, Arm, Avr, Msp430, Riscv32, Riscv64, X32, X86, X86_64};
use super::{Build, Family, Standard, System};
use crate::c::types::Rank::{self, Char, Int, Long, LongLong, Short};

#[derive(Clone, Debug)]
pub(in crate::c) struct Abi {
    pub signed_char: bool,
    pub int_bits: u8,
    pub long_bits: u8,
    pub pointer_bits: u8,
    pub double_bytes: u64,
    pub long_double_bytes: u64,
    /// The most that an integer or a `double` is aligned to.
    pub scalar_alignment: u64,
    /// What `aligned` means without a number.
    pub biggest_alignment: u64,
    pub bit_fields: BitFields,
    pub short_enums: bool,
    pub has_int128: bool,
    /// The elements of `u8""` are unsigned.
    pub has_char8: bool,
    /// Of `size_t`, `ptrdiff_t` and `intptr_t`.
    pub size: Rank,
    /// Of `int8_t` to `int64_t`.
    pub exact: [Rank; 4],
    /// Of `int_fast8_t` to `int_fast64_t`.
    pub fast: [Rank; 4],
    pub intmax: Rank,
    pub char32: Rank,
    /// The versions of the compiler differ in how they align `short`.
    pub disputes_short: bool,
    /// Each with whether it is signed.
    pub wchar: (Rank, bool),
    pub wint: (Rank, bool),
}

/// The rules by which bit-fields are placed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::c) enum BitFields {
    SystemV,
    /// As in System V, but a bit-field with no name aligns its struct too.
    Arm,
    /// Holds does not follow them.
    Other,
}

impl Build {
    pub(crate) fn int_bits(&self) -> u8 {
        if self.target.pointer_bits() == 16 { 16 } else { 32 }
    }

    pub(in crate::c) fn abi(&self) -> Abi {
        let (target, switches) = (self.target, &self.switches);
        let (architecture, system) = (target.architecture, target.system);
        let (is_gcc, is_apple) = (self.compiler.family == Family::Gcc, system == System::Darwin);
        let pointer_bits = target.pointer_bits();
        let long_bits = if pointer_bits == 64 && !target.is_windows() { 64 } else { 32 };
        let follows_arm = matches!(architecture, Arm | Aarch64) && !is_apple && !target.is_windows();
        let is_newlib = is_gcc && system == System::BareMetal && architecture != Avr;
        let widest = if long_bits == 64 { Long } else { LongLong };
        let exact = [
            Char,
            if architecture == Avr { Int } else { Short },
            if pointer_bits == 16 || is_newlib && long_bits == 32 { Long } else { Int },
            if is_apple { LongLong } else { widest },
        ];
        let double_bytes = switches.double_bytes.unwrap_or(if architecture == Avr { 4 } else { 8 });
        let is_microsoft = switches.microsoft_bit_fields.unwrap_or(target.is_windows());
        Abi {
            signed_char: switches.signed_char.unwrap_or(match architecture {
                Riscv32 | Riscv64 => false,
                Msp430 => !is_gcc,
                _ => !follows_arm,
            }),
            int_bits: self.int_bits(),
            long_bits,
            pointer_bits,
            double_bytes,
            long_double_bytes: switches.long_double_bytes.unwrap_or(match (architecture, system) {
                (Avr, _) if is_gcc && self.version() >= 10 => 8,
                (Avr, _) => double_bytes,
                (Arm | Msp430, _) | (_, System::Windows) | (X86, System::Android) => 8,
                (Aarch64, System::Darwin | System::MinGw) => 8,
                (X86, _) => 12,
                _ => 16,
            }),
            scalar_alignment: match architecture {
                Avr => 1,
                Msp430 => 2,
                X86 if !is_microsoft && !switches.align_double => 4,
                X86 | Arm => 8,
                X86_64 | X32 | Aarch64 | Riscv32 | Riscv64 => 16,
            },
            biggest_alignment: match architecture {
                Avr => 1,
                Msp430 if is_gcc => 2,
                Arm => 8,
                _ => 16,
            },
            bit_fields: match architecture {
                _ if is_microsoft => BitFields::Other,
                Avr | Msp430 => BitFields::Other,
                _ if follows_arm => BitFields::Arm,
                _ => BitFields::SystemV,
            },
            short_enums: switches.short_enums.unwrap_or(is_newlib && architecture == Arm),
            has_int128: (pointer_bits == 64 || architecture == X32) && self.compiler.family != Family::Msvc,
            has_char8: self.standard() >= Standard::C23 && self.is_at_least(13, 19),
            size: if pointer_bits == 64 { widest } else { Int },
            exact,
            fast: match system {
                _ if self.compiler.family == Family::Clang && switches.freestanding => exact,
                System::Linux | System::Android if long_bits == 64 => [Char, Long, Long, Long],
                System::Linux | System::Android | System::Musl | System::Windows => [Char, Int, Int, widest],
                System::FreeBsd => [Int, Int, Int, widest],
                _ if is_newlib => [Int, Int, if pointer_bits == 16 { Long } else { Int }, widest],
                System::Darwin | System::MinGw | System::BareMetal => exact,
            },
            intmax: widest,
            char32: if architecture == Msp430 && !is_gcc { Int } else { exact[2] },
            disputes_short: architecture == Avr && !is_gcc,
            wchar: match architecture {
                _ if switches.short_wchar || target.is_windows() => (Short, false),
                _ if follows_arm => (Int, false),
                X86 | X32 | Msp430 if is_gcc => (Long, true),
                _ => (Int, true),
            },
            wint: match architecture {
                _ if target.is_windows() => (Short, false),
                Riscv32 | Riscv64 => (Int, false),
                _ => (Int, !target.is_linux() && !is_newlib),
            },
        }
    }
}
