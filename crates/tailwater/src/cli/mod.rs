//! The command line. Each command has a module with its `Arguments` and their `execute`.

mod analyze;
mod check;
mod closing;
mod exit;
mod new;
mod progress;
mod report;
mod run;
mod signals;
mod sweep;
mod text;
mod threads;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand};
use tailwater::{Case, CaseError};

use exit::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  tailwater new sluice_gate                        Write a commented case to start from
  tailwater check sluice_gate.ron                  See its step limits, cost and weak points
  tailwater check sluice_gate.ron --picture a.png  See its grid, solids, liquid, boundaries and probes
  tailwater sluice_gate.ron                        Run it, into out/sluice_gate/
  tailwater sluice_gate.ron --set 'domain.cells=(120,40)' --out coarse
  tailwater sluice_gate.ron --resume --set time.end=0.5
  tailwater report out/sluice_gate --field pressure
  tailwater sweep sluice_gate.ron --vary 'parameters.opening=0.05:0.125:4'
  tailwater analyze advection --velocity 1 --spacing 0.1 --dt 0.05 --alpha 0.2

Exit codes: 0 finished, 1 I/O or solver failure, 2 bad input, 3 stopped as unstable,
4 members of a sweep left undone, 130 interrupted.";

/// Simulates 2D free-surface flow, with a time step that a per-cell stability monitor chooses.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    file: Option<CaseFile>,
    #[command(flatten)]
    run: run::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write a commented case, copied from a shipped one
    New(new::Arguments),
    /// Validate a case, and show its step limits, cost and weak points without running it
    Check(check::Arguments),
    /// Rebuild a run's report, and export a PNG and a GIF
    Report(report::Arguments),
    /// Run a case over lists or ranges of values, or on finer grids, and gather one table and plot
    Sweep(sweep::Arguments),
    /// Work out the stability of a model problem
    Analyze(analyze::Arguments),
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

/// Does what `arguments` say, of which the first is the program's name, and returns the exit code.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let line = CommandLine::try_parse_from(arguments).unwrap_or_else(|error| reworded(error).exit());
    let outcome = match (line.command, line.file) {
        (Some(Command::New(arguments)), _) => arguments.execute(),
        (Some(Command::Check(arguments)), _) => arguments.execute(),
        (Some(Command::Report(arguments)), _) => arguments.execute(),
        (Some(Command::Sweep(arguments)), _) => arguments.execute(),
        (Some(Command::Analyze(arguments)), _) => arguments.execute(),
        (None, Some(file)) => line.run.execute(&file),
        (None, None) => Err(Failure::bad_input("name a case file; `tailwater new NAME` writes one")),
    };
    let exit = outcome.unwrap_or_else(Failure::report);
    signals::pass_on();
    exit as u8
}

/// clap takes a misspelt command for the case file, and then calls the case file a command.
fn reworded(error: clap::Error) -> clap::Error {
    let Some(word) = error.get(ContextKind::InvalidSubcommand) else { return error };
    let mut command = CommandLine::command();
    let names: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
    let hint = format!("give one case file to run, or begin with a command: {}", names.join(", "));
    command.error(ErrorKind::UnknownArgument, format!("unexpected argument '{word}'; {hint}"))
}
