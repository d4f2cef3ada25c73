//! The case reader, through its public interface.

mod cases;
mod errors;
mod expressions;
mod files;
mod fuzz;
mod motion;
mod overrides;
mod parameters;
mod roughness;
mod sides;
mod slips;
mod surveys;
mod tables;

use tailwater_case::{Case, CaseError};

const EVERY_FORM: &str = include_str!("every_form.ron");
const MINIMAL: &str = "(
    domain: (x: (0, 2), y: (0, 1), cells: (20, 10)),
    liquid: [(shape: Below(0.5))],
    time: (end: 1),
)";

fn parse(text: &str, overrides: &[&str]) -> Result<Case, CaseError> {
    Case::parse(text, &overrides.iter().map(|argument| argument.to_string()).collect::<Vec<_>>())
}

/// The text that an error's carets stand under.
fn marked(error: &CaseError) -> String {
    let shown = error.to_string();
    let lines: Vec<_> = shown.lines().collect();
    let carets = lines.iter().rposition(|line| line.ends_with('^')).expect("a marked line");
    lines[carets - 1]
        .chars()
        .zip(lines[carets].chars())
        .filter(|pair| pair.1 == '^')
        .map(|pair| pair.0)
        .collect()
}
