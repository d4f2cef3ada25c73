//! `--set PATH=VALUE`, by splicing the value into the text before it is read.

use std::ops::Range;

use crate::{
    CaseError, Units,
    error::{shortened, unknown},
    limits,
    outline::{self, Node},
    parameters,
    source::{Source, Splice},
    table,
};

/// Fields that hold plain text, whose quotes the shell is likely to have taken off.
pub(crate) const TEXT_FIELDS: [&str; 4] = ["title", "name", "solid", "file"];

pub(crate) fn apply(source: &mut Source, arguments: &[String]) -> Result<(), CaseError> {
    let mut overrides =
        arguments.iter().map(|argument| Override::parse(argument)).collect::<Result<Vec<_>, _>>()?;
    // The units decide what the other half of a half-given gravity is.
    overrides.sort_by_key(|change| change.path != ["units"]);
    for change in overrides {
        if let Some(splice) = change.spell_out_default(source) {
            source.splice(splice)?;
        }
        source.splice(change.splice(source)?)?;
    }
    Ok(())
}

/// The parts of a path such as `solids[0].shape`.
pub(crate) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[']).map(|segment| segment.trim().trim_end_matches(']'))
}

struct Override<'a> {
    argument: &'a str,
    path: Vec<&'a str>,
    /// The value as RON.
    value: String,
    /// Where the value stands in the argument. It is empty if the value was not taken as it stands.
    span: Range<usize>,
}

impl<'a> Override<'a> {
    fn parse(argument: &'a str) -> Result<Self, CaseError> {
        let refuse = |reason: &str, span| CaseError::new(reason).in_override(argument, span);
        let Some((dotted, value)) = argument.split_once('=') else {
            return Err(refuse("expected PATH=VALUE, such as `time.end=2`", 0..argument.len()));
        };
        let path: Vec<_> = segments(dotted).collect();
        if path.contains(&"") || path.len() > limits::NESTING {
            return Err(refuse(
                "expected a dotted path before `=`, such as `solids.0.shape`",
                0..dotted.len(),
            ));
        }
        let is_text = match path[..] {
            [table::FIELD, _] => !value.trim_start().starts_with(['[', '(']),
            _ => path.last().is_some_and(|field| TEXT_FIELDS.contains(field)) && path[0] != parameters::FIELD,
        };
        if is_text && !value.trim_start().starts_with('"') {
            return Ok(Self { argument, path, value: format!("{:?}", value.trim()), span: 0..0 });
        }
        let in_argument = |span: Range<usize>| dotted.len() + 1 + span.start..dotted.len() + 1 + span.end;
        let node = outline::scan_value(value, matches!(path[..], [parameters::FIELD | table::FIELD]))
            .map_err(|error| refuse(&error.reason, in_argument(error.span)))?;
        Ok(Self { argument, path, value: node.written(value).into(), span: in_argument(node.span) })
    }

    /// Writes out a pair or list that the file leaves to its default, if the path leads into one.
    fn spell_out_default(&self, source: &Source) -> Option<Splice> {
        let text = &source.text;
        let (parent, depth) = source.root.descend(text, &self.path);
        let default = match self.path[depth..] {
            ["gravity", _, ..] if depth == 0 => {
                let units = source
                    .root
                    .child(text, "units")
                    .and_then(|units| ron::from_str(units.written(text)).ok());
                let [x, y] = Units::gravity(units.unwrap_or_default());
                format!("({x}, {y})")
            }
            ["solids" | "liquid" | "sources" | "probes", _, ..] if depth == 0 => "[]".into(),
            ["refine", _, ..] if depth == 1 => "[]".into(),
            [parameters::FIELD | table::FIELD, _] if depth == 0 => "{}".into(),
            ["velocity", _, ..] if depth == 2 || self.path[..depth].ends_with(&["motion"]) => "(0, 0)".into(),
            ["fixed", _] if depth == 3 => "[]".into(),
            _ => return None,
        };
        let at = first_field(parent, text)?;
        let inserted = format!("{}: {default},", self.path[depth]);
        Some(Splice { argument: self.argument.into(), replaced: at..at, inserted, value: None })
    }

    fn splice(&self, source: &Source) -> Result<Splice, CaseError> {
        let text = &source.text;
        let (node, depth) = source.root.descend(text, &self.path);
        let (replaced, before, after) = match self.path[depth..] {
            [] => (node.span.clone(), String::new(), String::new()),
            [..] => self.addition(node.contents(text), text, depth).map_err(|reason| {
                CaseError::new(reason)
                    .in_override(self.argument, 0..self.argument.find('=').unwrap_or_default())
            })?,
        };
        Ok(Splice {
            argument: self.argument.into(),
            replaced,
            inserted: format!("{before}{}{after}", self.value),
            value: Some((before.len(), self.span.clone())),
        })
    }

    /// Where to add what `parent` lacks of the path beyond `depth`, and the text before and after the value.
    fn addition(
        &self,
        parent: &Node,
        text: &str,
        depth: usize,
    ) -> Result<(Range<usize>, String, String), String> {
        let (found, missing) = self.path.split_at(depth);
        let (name, segment) = (shortened(&found.join(".")), missing[0]);
        let count = parent.children.len();

        if parent.is_map(text) && missing.len() == 1 {
            let at = parent.span.start + 1;
            return Ok((at..at, format!("{segment:?}: "), ",".into()));
        }
        if parent.is_list(text) {
            return match segment.parse::<usize>() {
                Ok(index) if index == count && missing.len() == 1 => Ok(match parent.children.last() {
                    Some(last) => (last.span.end..last.span.end, ",".into(), String::new()),
                    None => (parent.span.start + 1..parent.span.start + 1, String::new(), String::new()),
                }),
                Ok(index) => Err(format!(
                    "`{name}` has no entry {index}: it has {count}, counted from 0; `{name}.{count}=...` adds one"
                )),
                Err(_) => {
                    let names: Vec<_> = parent.entry_names(text).map(|(name, _)| name).collect();
                    let names: Vec<_> = names.iter().map(String::as_str).collect();
                    Err(format!("{name}: {}", unknown("name", segment, &names)))
                }
            };
        }
        if let [.., pair @ ("about" | "hinge"), _] = missing {
            return Err(format!("`{name}` has no `{pair}` yet; set it as a whole, as in `{pair}=(0, 1.5)`"));
        }
        let is_field = |segment: &&str| {
            segment.starts_with(char::is_alphabetic)
                && segment.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        match (first_field(parent, text), missing.iter().position(|segment| !is_field(segment))) {
            (Some(at), None) => Ok((at..at, missing.join(": (") + ": ", ")".repeat(missing.len() - 1) + ",")),
            (Some(_), Some(0)) => {
                Err(format!("expected the name of a field, found `{}`", shortened(segment)))
            }
            (Some(_), Some(fields)) => Err(format!(
                "the case has no `{}`; set it as a whole",
                shortened(&self.path[..depth + fields].join("."))
            )),
            (None, _) => Err(format!(
                "`{name}` is `{}`, which has no part `{}`; set `{name}` as a whole",
                shortened(parent.written(text)),
                shortened(segment)
            )),
        }
    }
}

/// Where a field can be put into `node`, if it is of a kind that has fields.
fn first_field(node: &Node, text: &str) -> Option<usize> {
    let has_fields = !node.is_list(text) && node.children.iter().all(|part| part.key.is_some());
    node.open.filter(|_| has_fields).map(|open| open + 1)
}
