//! Reads the schema with `ron`, and puts its errors into a user's words.

use std::ops::Range;

use ron::{Error, Options, error::Position, extensions::Extensions};
use serde_path_to_error::Segment;

use crate::{
    Case, CaseError,
    error::{closest, one_of, shortened, unknown},
    expression,
    outline::Node,
    parameters::{self, Parameter, Parameters, Resolution},
    quantity,
    source::Source,
};

/// The dialect of case files: `Some(...)` goes without saying.
pub(crate) fn options() -> Options {
    Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub(crate) fn case(source: &mut Source, base: &[Parameter]) -> Result<(Case, Parameters), CaseError> {
    check_version(source)?;
    // A case that needs nothing worked out keeps its formulas as they are written, constant ones too.
    if source.root.child(&source.text, parameters::FIELD).is_none()
        && let Ok(case) = read(&source.text)
    {
        return Ok((case, Parameters::default()));
    }
    let Resolution { parameters, doubt } = parameters::resolve(source, base)?;
    let case = read(&source.text).map_err(|failure| refusal(&failure, source, &parameters))?;
    doubt.map_or(Ok((case, parameters)), Err)
}

/// `case` with each constant formula worked out, as it is in a case that has any expression for a number.
pub(crate) fn folded(case: &Case) -> Option<Case> {
    let mut source = Source::new(String::new(), case.in_numbers()).ok()?;
    parameters::resolve(&mut source, &[]).ok()?;
    read(&source.text).ok()
}

fn refusal(failure: &Failure, source: &Source, parameters: &Parameters) -> CaseError {
    let path: Vec<_> = failure.path.iter().map(String::as_str).collect();
    let (node, _) = source.root.descend(&source.text, &path);
    let is_unknown_field = matches!(failure.error, Error::NoSuchStructField { .. });
    let field = path[..path.len().saturating_sub(is_unknown_field.into())].join(".");
    // Quotes that still stand for a number hold an expression that has no value.
    let value = innermost(node, offset(&source.text, failure.position));
    let wants_number =
        matches!(failure.error, Error::ExpectedFloat | Error::ExpectedInteger) || path.contains(&"cells");
    if let Some(text) = ron::from_str::<String>(value.written(&source.text)).ok().filter(|_| wants_number)
        && let Err(error) =
            expression::compile_with(&text, &[], &parameters.table, &parameters::unread_curves(source))
    {
        return source.mark_expression(&field, value, error);
    }
    let (reason, span) = explain(failure, node, &source.text);
    source.mark(CaseError::about(&field, &reason), span)
}

/// Comes before all else, since a newer format may have fields that are unknown here.
fn check_version(source: &Source) -> Result<(), CaseError> {
    let Some(node) = source.root.child(&source.text, "version") else { return Ok(()) };
    let current = Case::VERSION;
    let written = node.written(&source.text);
    let reason = match ron::from_str::<f64>(written) {
        Ok(version) if version > current.into() => format!(
            "this case is in version {} of the format, and this Tailwater reads up to version {current}; \
             install a newer Tailwater",
            shortened(written)
        ),
        Ok(version) if version < 1.0 => "versions count from 1".into(),
        _ => return Ok(()),
    };
    Err(source.mark(CaseError::about("version", &reason), node.span.clone()))
}

struct Failure {
    error: Error,
    path: Vec<String>,
    /// Where `ron` stopped.
    position: Position,
}

fn read(text: &str) -> Result<Case, Box<Failure>> {
    let failure = |spanned: ron::error::SpannedError, path| {
        Box::new(Failure { error: spanned.code, path, position: spanned.span.end })
    };
    let mut reader = ron::Deserializer::from_str_with_options(text, &options())
        .map_err(|error| failure(error, Vec::new()))?;
    serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let path = error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            Segment::Enum { .. } | Segment::Unknown => None,
        });
        let path = path.collect();
        failure(reader.span_error(error.into_inner()), path)
    })
}

/// The cause of a failure at `node`, and the bytes to mark.
fn explain(failure: &Failure, node: &Node, text: &str) -> (String, Range<usize>) {
    let cursor = offset(text, failure.position);
    // Paths end at `Fixed(...)`, though the fault may lie with the one value inside.
    let value = match &node.children[..] {
        [only] if only.key.is_none() && !node.head(text).is_empty() && cursor >= only.span.start => only,
        _ => node,
    };
    let expected = |what: &str| {
        (format!("expected {what}, found `{}`", shortened(value.written(text))), value.span.clone())
    };
    let head = node.head_span(text);
    // `1.5m` and `"1.5 m"` fail in many ways, all for one reason.
    let number = innermost(node, cursor).span.start;
    let is_quoted = text[number..].starts_with('"');
    let is_of_a_name =
        matches!(failure.error, Error::NoSuchStructField { .. } | Error::MissingStructField { .. });
    if let Some(error) = quantity::stray_unit(text, number + usize::from(is_quoted)).filter(|_| !is_of_a_name)
    {
        return (error.reason, if is_quoted { error.span } else { number..error.span.end });
    }
    if node.head(text) == "Profile"
        && (node.children.len() > 1 || node.children.iter().any(|part| part.key.is_some()))
    {
        let form = "`Survey(file: \"bed.csv\", x: \"Chainage\", y: \"Ground\")`";
        return (
            format!("`Profile` takes one file name or one list of points; to name columns, write {form}"),
            head,
        );
    }
    match &failure.error {
        Error::NoSuchStructField { expected, found, .. } => {
            (misplaced(found, expected).unwrap_or_else(|| unknown("field", found, expected)), node.label())
        }
        Error::ExpectedDifferentStructName { expected: "Air", .. }
        | Error::ExpectedNamedStructLike("Air") => {
            expected("`()` for ordinary air, or `(pressure: ..., gamma: ...)`")
        }
        Error::NoSuchEnumVariant { expected, found, .. } => (unknown("choice", found, expected), head),
        Error::MissingStructField { field, .. } => {
            (format!("the field `{field}` is missing"), node.opening())
        }
        Error::DuplicateStructField { field, .. } => {
            let second = node.children.iter().filter(|part| part.key(text) == Some(field)).nth(1);
            (format!("the field `{field}` is given twice"), second.unwrap_or(node).label())
        }
        Error::ExpectedDifferentStructName { expected: "Liquid" | "Solid" | "Source", found } => {
            (format!("a shape goes in the field `shape`: write `(shape: {}(...))`", shortened(found)), head)
        }
        Error::ExpectedIdentifier | Error::SuggestRawIdentifier(_) => match choices_for(node, text) {
            Some(choices) if choices.contains(&node.head(text)) => {
                let name = node.head(text);
                (
                    format!("the values of `{name}` need their names: `{name}(field: value)`"),
                    node.span.clone(),
                )
            }
            Some(choices) => match closest(node.written(text).trim_matches('"'), choices) {
                Some(choice) if node.written(text).starts_with('"') => {
                    expected(&format!("`{choice}` without quotes"))
                }
                _ => expected(&one_of(choices)),
            },
            None => expected("fields with names, as in `(field: value)`"),
        },
        Error::ExpectedStructLike | Error::ExpectedNamedStructLike(_) if takes_brackets(node, text) => {
            (format!("`{0}` needs its values in brackets: `{0}(...)`", shortened(node.head(text))), head)
        }
        Error::ExpectedDifferentStructName { .. } | Error::ExpectedNamedStructLike(_) => {
            expected("fields between round brackets, as in `(field: value)`")
        }
        Error::ExpectedStructLikeEnd if !node.head(text).is_empty() => {
            (format!("`{}` takes a single value", shortened(node.head(text))), node.span.clone())
        }
        Error::ExpectedStructLike | Error::ExpectedStructLikeEnd | Error::ExpectedDifferentLength { .. } => {
            expected("two values between round brackets, as in `(0, 1.5)`")
        }
        Error::ExpectedMap => expected("names and tables between braces, as in `{\"flood\": \"flood.csv\"}`"),
        Error::ExpectedArray => expected("a list between square brackets"),
        Error::ExpectedFloat | Error::ExpectedInteger => expected("a number"),
        Error::ExpectedString => expected("text between double quotes"),
        Error::ExpectedBoolean => expected("`true` or `false`"),
        Error::InvalidValueForType { expected: what, .. } => expected(what),
        Error::InvalidEscape(_) => (
            "a backslash in quotes starts an escape; in a path, write `/` or `\\\\`".into(),
            value.span.clone(),
        ),
        Error::ExpectedComma => {
            // The commas are known to be right, so ron stopped within a value: `1.5m`, `Auto(1)`.
            let value = innermost(node, cursor);
            let (read, rest) = value
                .written(text)
                .split_at(cursor.clamp(value.span.start, value.span.end) - value.span.start);
            (format!("unexpected `{}` after `{}`", shortened(rest), shortened(read)), value.span.clone())
        }
        other => (shortened(&other.to_string()), cursor..text.ceil_char_boundary(cursor + 1)),
    }
}

/// Where the field `found` belongs, if it is one of a motion or is `air`, and was given among the `expected` of a neighbour.
fn misplaced(found: &str, expected: &[&str]) -> Option<String> {
    let place = match found {
        "density" | "fixed" | "hinge" | "velocity" if expected.contains(&"motion") => {
            "in `motion: Free(...)`"
        }
        "angle" | "about" if expected.contains(&"motion") => "in `motion: Prescribed(...)`",
        "air" => "at the top of the case, beside `fluid`",
        _ => return None,
    };
    Some(format!("unknown field `{found}`; it goes {place}"))
}

/// Whether `node` is a bare word where a choice such as `Fixed(...)` belongs.
fn takes_brackets(node: &Node, text: &str) -> bool {
    node.open.is_none() && choices_for(node, text).is_some_and(|choices| choices.contains(&node.head(text)))
}

/// The variants that may stand in place of `node`. Serde tells them only to an unknown name, so try one.
fn choices_for(node: &Node, text: &str) -> Option<&'static [&'static str]> {
    let trial = format!("{}Unknown{}", &text[..node.span.start], &text[node.span.end..]);
    match read(&trial).err()?.error {
        Error::NoSuchEnumVariant { expected, .. } => Some(expected),
        _ => None,
    }
}

fn innermost(node: &Node, at: usize) -> &Node {
    node.children.iter().find(|part| part.span.contains(&at)).map_or(node, |part| innermost(part, at))
}

fn offset(text: &str, position: Position) -> usize {
    let line: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
    line + text[line..].chars().take(position.col - 1).map(char::len_utf8).sum::<usize>()
}
