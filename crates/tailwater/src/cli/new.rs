//! `tailwater new`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::text::{say, table};
use super::{Exit, Failure};

/// Each case and profile in `cases/`, by its path from there.
const SHIPPED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));
const DEFAULT: &str = "sluice_gate";

#[derive(Args)]
pub struct Arguments {
    /// The case to write, as NAME.ron. Without it, the shipped cases are listed
    name: Option<PathBuf>,
    /// The shipped case to copy [default: the one called NAME, or else sluice_gate]
    #[arg(long, value_name = "SHIPPED", requires = "name")]
    from: Option<String>,
    /// List the shipped cases
    #[arg(long, conflicts_with = "name")]
    list: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<Exit, Failure> {
        let Some(mut path) = self.name else {
            say(format_args!("{}\nTo copy one: tailwater new NAME --from {DEFAULT}", listing()));
            return Ok(Exit::Finished);
        };
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Failure::bad_input(format!(
                "`{}` names a folder; give a name for the case",
                path.display()
            )));
        }
        if path.extension().is_none_or(|extension| extension != "ron") {
            path.add_extension("ron");
        }
        let find = |wanted: &str| cases().find(|&(name, _)| name == wanted.trim_end_matches(".ron"));
        let own_name = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_own = self.from.is_none() && find(&own_name).is_none();
        if let Some(meant) = misspelt(&own_name).filter(|_| is_own) {
            return Err(Failure::bad_input(format!(
                "no shipped case is called `{own_name}`; did you mean `{meant}`? To keep this name, add --from {meant}, \
                 or --from {DEFAULT}. Nothing was written"
            )));
        }
        let wanted = self.from.as_deref().unwrap_or(if is_own { DEFAULT } else { &own_name });
        let (source, text) = find(wanted).ok_or_else(|| {
            Failure::bad_input(format!("no shipped case is called `{wanted}`\n{}", listing()))
        })?;

        let is_named = |name: &str| String::from_utf8_lossy(text).contains(&format!("\"{name}\""));
        let profiles = SHIPPED.iter().filter(|(name, _)| name.ends_with(".csv") && is_named(name));
        let mut files: Vec<_> = profiles.map(|&(name, bytes)| (path.with_file_name(name), bytes)).collect();
        files.retain(|(path, bytes)| !fs::read(path).is_ok_and(|present| present == *bytes));
        files.push((path.clone(), text));
        if let Some((taken, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(Failure::bad_input(format!(
                "{} exists already; nothing was written",
                taken.display()
            )));
        }
        for (path, bytes) in &files {
            create(path, bytes)
                .map_err(|error| Failure::failed(format!("cannot write {}: {error}", path.display())))?;
            say(format_args!("Wrote {} from the shipped case {source}", path.display()));
        }
        if is_own {
            say(format_args!(
                "No shipped case is called `{own_name}`. `tailwater new` lists them, and --from chooses one"
            ));
        }
        say(format_args!("Check it:  tailwater check {0}\nRun it:    tailwater {0}", path.display()));
        Ok(Exit::Finished)
    }
}

fn cases() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    SHIPPED.iter().filter_map(|&(name, text)| Some((name.strip_suffix(".ron")?, text)))
}

/// The shipped case whose name `name` misses by capitals, punctuation or a slip of the pen.
fn misspelt(name: &str) -> Option<&'static str> {
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let slips = |shipped| strsim::damerau_levenshtein(&letters(name), &letters(shipped));
    let nearest = cases().map(|(shipped, _)| shipped).min_by_key(|&shipped| slips(shipped))?;
    // `weir2` is a name of one's own.
    let is_numbered = name.ends_with(|c: char| c.is_ascii_digit());
    (slips(nearest) <= 1 + nearest.len() / 8 && !is_numbered).then_some(nearest)
}

fn listing() -> String {
    let row = |(name, text): (&str, &[u8])| {
        let text = String::from_utf8_lossy(text);
        let title = text.split_once("title:").and_then(|(_, rest)| rest.split('"').nth(1));
        vec![name.into(), title.unwrap_or_default().into()]
    };
    format!("The shipped cases:\n{}", table(&cases().map(row).collect::<Vec<_>>()))
}

/// Writes a file that does not exist yet, and leaves no part of one behind.
fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
    File::create_new(path)?.write_all(bytes).inspect_err(|_| drop(fs::remove_file(path)))
}
