//! The command line. Each command has a module with its `Arguments` and their `execute`.

mod closing;
mod exit;
mod machine;
mod progress;
mod run;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use tailwater::{Case, CaseError};

use exit::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  tailwater sluice_gate.ron

Exit codes: 0 finished, 1 I/O or solver failure, 2 bad input, 3 stopped as unstable, 130 interrupted.";

/// Simulates 2D free-surface flow, with a time step that a per-cell stability monitor chooses.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true)]
struct CommandLine {
    #[command(flatten)]
    case: CaseFile,
    #[command(flatten)]
    run: run::Arguments,
}

/// A case file and the changes to it.
#[derive(Args)]
struct CaseFile {
    /// The case file
    #[arg(value_name = "CASE.ron")]
    path: PathBuf,
    /// Change a value of the case, such as 'domain.cells=(120,40)'; may be repeated
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
}

impl CaseFile {
    fn load(&self) -> Result<Case, CaseError> {
        Case::load(&self.path, &self.set)
    }

    /// `out/`, then the file's stem and `suffix`.
    fn default_folder(&self, suffix: &str) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        PathBuf::from("out").join(name)
    }
}

pub fn main() -> ExitCode {
    let line = CommandLine::parse();
    let outcome = line.run.execute(&line.case);
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}
