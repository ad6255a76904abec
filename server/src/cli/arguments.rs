//! The commands and their flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use holds_ide::{DataModel, Density, Target};

use crate::config::{Layer, parse_data_model};

/// Shows what holds at every line of a Toy or C program.
#[derive(Parser)]
#[command(name = "holds", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Prove or refute every check
    #[command(after_help = "Exit status: 0 if everything is proved, 1 if a check is unproved or fails or a \
                            function is not checked, 2 if a file cannot be read or has errors.")]
    Check(Check),
    /// Print the source with its invariants
    Annotate(Annotate),
    /// Run a function once, on the given arguments
    Run(Run),
    /// Print the facts that the proofs need
    Explain(Explain),
    /// Print an SMT-LIB script in which every (check-sat) must answer unsat
    Certify(Certify),
    /// Format Toy files
    Fmt(Fmt),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for the clients that pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Check {
    /// Files, or folders to search for .toy and .c files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    pub format: CheckFormat,
    /// Add the preconditions that make checks hold
    #[arg(long)]
    pub fix: bool,
    /// Show each unproved `pointer` check, which is otherwise only counted
    #[arg(long)]
    pub pointer_checks: bool,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum CheckFormat {
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub(super) struct Annotate {
    pub file: PathBuf,
    /// Write one self-contained page, with a plot for each loop
    #[arg(long)]
    pub html: bool,
    /// Set these domains side by side; without a list, all of them
    #[arg(long, value_name = "D,...", num_args = 0.., require_equals = true, value_delimiter = ',')]
    #[arg(conflicts_with_all = ["html", "hints", "domain"])]
    pub compare: Option<Vec<String>>,
    /// Which lines get facts: loops, changes, all, needed or off
    #[arg(long, value_name = "MODE")]
    pub hints: Option<Density>,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

#[derive(Args)]
pub(super) struct Run {
    pub file: PathBuf,
    pub function: String,
    /// One for each parameter, such as -3, 0.5, 1/3, true or '[1, 2]'
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    pub arguments: Vec<String>,
    /// The values of `any`, `rand` and other unknowns, in the order in which the run meets them
    #[arg(long, value_name = "V,...", value_delimiter = ',', allow_hyphen_values = true)]
    pub choices: Vec<String>,
    #[command(flatten)]
    pub c: CFlags,
}

#[derive(Args)]
pub(super) struct Explain {
    /// With a line, only the checks on it
    #[arg(value_name = "FILE[:LINE]")]
    pub place: PathBuf,
    /// How to print the proof
    #[arg(long, value_enum, default_value = "text")]
    pub format: ExplainFormat,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ExplainFormat {
    Text,
    Json,
}

#[derive(Args)]
pub(super) struct Certify {
    pub file: PathBuf,
    /// Keep every fact, not only those that the proofs need
    #[arg(long)]
    pub unsliced: bool,
    #[command(flatten)]
    pub analysis: AnalysisFlags,
}

#[derive(Args)]
pub(super) struct Fmt {
    /// Files, or folders to search for .toy files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit 1 if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Analysis")]
pub(super) struct AnalysisFlags {
    /// auto, sign, constant, constant-set, interval, congruence, grid, zone, octagon, affine, polyhedra, template,
    /// symbolic-range, or a product such as interval+congruence
    #[arg(long, value_name = "D")]
    domain: Option<String>,
    /// Techniques to add: backward, unroll, guided, accelerate, partition, powerset, packing, views, segments
    #[arg(long, value_name = "T,...", value_delimiter = ',')]
    with: Option<Vec<String>>,
    #[command(flatten)]
    c: CFlags,
}

#[derive(Args)]
#[command(next_help_heading = "C")]
pub(super) struct CFlags {
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// The widths of long and of pointers: lp64 or ilp32
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,
    /// The machine to check for, such as x86_64, aarch64, avr, arm-none-eabi or x86_64-windows-msvc
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// Read the file as C, whatever its name
    #[arg(long = "c")]
    is_c: bool,
}

impl Arguments {
    /// Exits with status 2 on a wrong call.
    pub fn read() -> Arguments {
        Arguments::parse_from(std::env::args_os().map(shield_negative_fraction))
    }
}

/// Clap knows `-1` and `-0.5` for numbers, but takes `-1/2` for a flag unless a space comes first.
fn shield_negative_fraction(argument: OsString) -> OsString {
    let is_number = |part: &str| part.starts_with(|first: char| first.is_ascii_digit());
    match argument.to_str().and_then(|text| text.strip_prefix('-')?.split_once('/')) {
        Some((top, bottom)) if is_number(top) && is_number(bottom) => format!(" -{top}/{bottom}").into(),
        _ => argument,
    }
}

impl AnalysisFlags {
    pub fn layer(&self) -> Layer {
        Layer { domain: self.domain.clone(), techniques: self.with.clone(), ..self.c.layer() }
    }
}

impl CFlags {
    pub fn layer(&self) -> Layer {
        Layer {
            include_dirs: self.include.clone(),
            defines: self.define.clone(),
            data_model: self.data_model,
            target: self.target,
            is_c: self.is_c,
            ..Layer::default()
        }
    }
}
