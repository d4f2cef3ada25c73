//! Tables that do not last for the run, or whose units are in doubt.

use tailwater_solver::Warning;

use super::{file_of, misfit_and_doubt};
use crate::{Case, check, error::rounded, table::FIELD};

pub(super) fn warnings(case: &Case) -> impl Iterator<Item = Warning> {
    let curves = check::curves(case).unwrap_or_default();
    let text = if curves.is_empty() { String::new() } else { case.in_numbers().replace(' ', "") };
    curves.into_iter().filter_map(move |curve| {
        let (name, field) = (&curve.name, format!("{FIELD}.{}", curve.name));
        let is_whole_name = |(at, _): (usize, &str)| !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let is_of_time = text.match_indices(&format!("{name}(t)")).any(is_whole_name);
        let ([first, _], [last, value], end) = (*curve.points.first()?, *curve.points.last()?, case.time.end);
        let [first, last, value] = [first, last, value].map(rounded);
        let misfit = if is_of_time && first >= end {
            Some(format!(
                "the table `{name}` starts at t = {first} s, but the run ends at t = {end} s, so only its first value \
                 is used; write `{name}(t + {first})` to start with it"
            ))
        } else if is_of_time && last < rounded(end) {
            Some(format!(
                "the table `{name}` ends at t = {last} s, but the run goes on to t = {end} s, so it stays at {value}; \
                 check that its times are in seconds, or add a last point"
            ))
        } else {
            None
        };
        let source = file_of(case, &field);
        misfit_and_doubt(field, misfit, source)
    })
}
