//! Whether a case can go on from a run of an earlier one.

use crate::{
    Case, CaseError, deserialize,
    error::{Fault, shortened},
    outline::{self, Node},
};

impl Case {
    /// This case as the continuation of a run of `earlier`, or an error that names a field in which they differ.
    ///
    /// Only what leaves the flow so far as it is may change: `time.end`, `time.steady`, `output.average` and
    /// `output.checkpoint_every`. An `output.every` that is left to its default keeps the earlier value.
    pub fn continuing(&self, earlier: &Self) -> Result<Self, CaseError> {
        let mut case = self.clone();
        if case.output.every.is_none() || case.origin.leaves_out(&["output", "every"]) {
            case.output.every = Some(earlier.frame_interval());
        }
        let mut expected = earlier.clone();
        (expected.time.end, expected.time.steady) = (case.time.end, case.time.steady);
        expected.output.every = Some(earlier.frame_interval());
        expected.output.average = case.output.average;
        expected.output.checkpoint_every = case.output.checkpoint_every;

        // The outline of a long survey takes much memory, and only a difference needs it.
        if case.in_numbers() == expected.in_numbers() {
            return Ok(case);
        }
        // One may hold `"3/10"` where the other was read as 0.3.
        let texts =
            [&case, &expected].map(|case| deserialize::folded(case).as_ref().unwrap_or(case).in_numbers());
        let scan = |text| outline::scan_case(text).map_err(|error| CaseError::new(error.reason));
        let roots = [scan(&texts[0])?, scan(&texts[1])?];
        match difference([0, 1].map(|n| (&roots[n], texts[n].as_str())), "") {
            Some(fault) => Err(self.origin.locate(fault)),
            None => Ok(case),
        }
    }
}

/// The first and smallest part in which two values at `path`, each with its text, differ.
fn difference([(new, new_text), (old, old_text)]: [(&Node, &str); 2], path: &str) -> Option<Fault> {
    if new.written(new_text) == old.written(old_text) {
        return None;
    }
    let fault = |path: &str, now: &str, then: &str| {
        Some(Fault::new(path, format!("it is {now}, but the run being resumed had {then}")))
    };
    let within = |part: &str| if path.is_empty() { part.into() } else { format!("{path}.{part}") };
    let quote = |node: Option<&Node>, text| {
        node.map_or("none".into(), |node| format!("`{}`", shortened(node.written(text))))
    };
    let (new_parts, old_parts) = (&new.contents(new_text).children, &old.contents(old_text).children);
    let is_pair = |parts: &[Node]| parts.iter().all(|part| part.key.is_none() && part.open.is_none());
    if new.head(new_text) != old.head(old_text) || (is_pair(new_parts) && is_pair(old_parts)) {
        return fault(path, &quote(Some(new), new_text), &quote(Some(old), old_text));
    }
    let names = |parts: &[Node], text| -> Vec<String> {
        let name = |(n, part): (usize, &Node)| part.key(text).map_or(n.to_string(), String::from);
        parts.iter().enumerate().map(name).collect()
    };
    names(new_parts, new_text).into_iter().chain(names(old_parts, old_text)).find_map(|name| {
        match (new.child(new_text, &name), old.child(old_text, &name)) {
            (Some(new), Some(old)) => difference([(new, new_text), (old, old_text)], &within(&name)),
            (new, old) => fault(&within(&name), &quote(new, new_text), &quote(old, old_text)),
        }
    })
}
