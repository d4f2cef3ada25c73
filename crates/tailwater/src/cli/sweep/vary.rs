//! The argument of `--vary`.
//!
//! ```text
//! variation = track { ";" track }             tracks move in step
//! track     = PATH { "," PATH } "=" values    its paths share each value
//! values    = item { "," item }
//! item      = a RON value | from ":" to ":" count
//! ```

use std::str::FromStr;

/// The most members that a sweep may have.
pub const MOST_MEMBERS: usize = 10_000;

/// One dimension of a sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    /// Each path with its values as RON. There is at least one path, and all have equally many values.
    pub tracks: Vec<(String, Vec<String>)>,
}

impl Variation {
    pub fn count(&self) -> usize {
        self.tracks[0].1.len()
    }
}

impl FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected PATH=a,b,c or PATH=from:to:count";
        let mut tracks = Vec::new();
        for track in split(text, ';') {
            let (paths, items) = track.split_once('=').ok_or(FORM)?;
            let mut values = Vec::new();
            for item in split(items, ',') {
                values.extend(expand(item)?);
            }
            tracks.extend(paths.split(',').map(|path| (path.trim().to_owned(), values.clone())));
        }
        let (first, values) = tracks.first().filter(|(_, values)| !values.is_empty()).ok_or(FORM)?;
        match tracks.iter().find(|(_, others)| others.len() != values.len()) {
            Some((path, others)) => Err(format!(
                "`{first}` has {} values and `{path}` has {}, so they cannot move in step",
                values.len(),
                others.len()
            )),
            None => Ok(Self { tracks }),
        }
    }
}

/// The parts of `text` between the separators that stand outside brackets and quotes, less the empty ones.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quoted, mut escaped) = (0_i32, false, false);
    let is_boundary = |c: char| {
        match c {
            _ if std::mem::take(&mut escaped) => {}
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            '(' | '[' if !quoted => depth += 1,
            ')' | ']' if !quoted => depth -= 1,
            _ => {}
        }
        c == separator && depth == 0 && !quoted
    };
    text.split(is_boundary).map(str::trim).filter(|part| !part.is_empty()).collect()
}

/// The values of a range, both ends included, or else the item itself.
fn expand(item: &str) -> Result<Vec<String>, String> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    let range = match split(item, ':')[..] {
        [only] if only == item => return Ok(vec![item.into()]),
        [from, to, count] => finite(from).zip(finite(to)).zip(count.parse::<usize>().ok()),
        _ => None,
    };
    let ((from, to), count) =
        range.filter(|(_, count)| (2..=MOST_MEMBERS).contains(count)).ok_or_else(|| {
            format!(
                "`{item}` is not a range: expected from:to:count, with a whole count from 2 to {MOST_MEMBERS}"
            )
        })?;
    let value = |n: usize| {
        let exact = (from * (count - 1 - n) as f64 + to * n as f64) / (count - 1) as f64;
        // 0.3 and not 0.30000000000000004; 0 and not 1e-17.
        let is_zero = exact.abs() < 1e-14 * (to - from).abs() && n > 0 && n < count - 1;
        crate::cli::text::number(if is_zero { 0.0 } else { exact }, 14)
    };
    Ok((0..count).map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tracks(text: &str) -> Vec<String> {
        let variation: Variation = text.parse().unwrap();
        variation.tracks.iter().map(|(path, values)| format!("{path}: {}", values.join(" | "))).collect()
    }

    #[test]
    fn separators_inside_brackets_and_quotes_belong_to_the_value() {
        assert_eq!(
            tracks("s=Box(x: (0,1), y: (0,2)), Below(\"min(x,1)\")"),
            ["s: Box(x: (0,1), y: (0,2)) | Below(\"min(x,1)\")"]
        );
        assert_eq!(tracks(r#"title="a;\"(,",b"#), [r#"title: "a;\"(," | b"#]);
    }

    #[test]
    fn ranges_give_round_numbers_and_mix_with_lists() {
        assert_eq!(tracks("a=0.1:0.4:4,1"), ["a: 0.1 | 0.2 | 0.3 | 0.4 | 1"]);
        assert_eq!(tracks("a=-0.1:0.2:4"), ["a: -0.1 | 0 | 0.1 | 0.2"]);
    }

    #[test]
    fn paths_share_values_or_move_in_step() {
        assert_eq!(tracks("a,b=1,2; c=3:4:2"), ["a: 1 | 2", "b: 1 | 2", "c: 3 | 4"]);
    }

    #[test]
    fn malformed_variations_are_refused() {
        for text in
            ["", "a", "a=", "a=1:2", "a=1:", "a=1:2:1", "a=1:2:0.5", "a=1:inf:3", "a=0:1:99999", "a=1,2;b=1"]
        {
            assert!(text.parse::<Variation>().is_err(), "{text}");
        }
    }
}
