//! Why a case is refused, and how that is shown.

use std::{fmt, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A case that cannot be read or run.
///
/// It displays as plain text: the cause and, where the case came from text, the marked line or override.
#[derive(Clone, PartialEq, Eq)]
pub struct CaseError(Box<Details>);

#[derive(Clone, Default, PartialEq, Eq)]
struct Details {
    message: String,
    field: Option<String>,
    place: Option<Place>,
    notes: Vec<String>,
}

/// One line of input with a part marked.
#[derive(Clone, PartialEq, Eq)]
struct Place {
    /// The file's name and the line's number. An override has neither.
    file: Option<(String, usize)>,
    line: String,
    mark: Range<usize>,
}

impl CaseError {
    /// The cause, without the marked line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The dotted path of the offending value, such as `solids.0.shape`.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// The line and column in the case file, counting from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        let place = self.0.place.as_ref()?;
        Some((place.file.as_ref()?.1, place.line[..place.mark.start].chars().count() + 1))
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub(crate) fn about(field: &str, reason: &str) -> Self {
        if field.is_empty() {
            return Self::new(reason);
        }
        let mut error = Self::new(format!("{}: {reason}", shortened(field)));
        error.0.field = Some(field.into());
        error
    }

    /// Marks `span` of a file's text, as far as the end of its first line.
    pub(crate) fn in_file(mut self, name: &str, text: &str, span: Range<usize>) -> Self {
        let start = text[..span.start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[start..].split('\n').next().unwrap_or_default();
        self.0.place = Some(Place {
            file: Some((name.into(), text[..start].matches('\n').count() + 1)),
            line: line.into(),
            mark: span.start - start..line.len().min(span.end - start),
        });
        self
    }

    /// Marks `span` of an override.
    pub(crate) fn in_override(mut self, argument: &str, span: Range<usize>) -> Self {
        const FLAG: &str = "--set ";
        let line = format!("{FLAG}{}", argument.replace('\n', " "));
        self.0.message = format!("in `{}`: {}", shortened(&line), self.0.message);
        self.0.place = Some(Place { file: None, line, mark: FLAG.len() + span.start..FLAG.len() + span.end });
        self
    }

    pub(crate) fn with_note(mut self, note: String) -> Self {
        self.0.notes.push(note);
        self
    }
}

impl fmt::Display for CaseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snippet = self.0.place.as_ref().map(|place| {
            let snippet =
                Snippet::source(&place.line).annotation(AnnotationKind::Primary.span(place.mark.clone()));
            match &place.file {
                Some((name, number)) => snippet.path(name).line_start(*number),
                None => snippet.line_numbering(false),
            }
        });
        let notes = self.0.notes.iter().map(|note| Level::NOTE.message(note));
        let report = Level::ERROR.no_name().primary_title(self.message()).elements(snippet).elements(notes);
        f.write_str(Renderer::plain().render(&[report]).trim_end())
    }
}

/// As `Display`, so that `unwrap` and an error returned from `main` can be read.
impl fmt::Debug for CaseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for CaseError {}

/// An impossible value, known by its path but not yet by its line.
#[derive(Debug)]
pub(crate) struct Fault {
    pub field: String,
    pub reason: String,
    /// The offending bytes, if the value is an expression.
    pub within: Option<Range<usize>>,
}

impl Fault {
    pub fn new(field: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { field: field.into(), reason: reason.into(), within: None }
    }
}

/// Text that breaks a grammar, and the bytes to blame.
#[derive(Debug)]
pub(crate) struct SyntaxError {
    pub span: Range<usize>,
    pub reason: String,
}

impl SyntaxError {
    pub fn new(span: Range<usize>, reason: impl Into<String>) -> Self {
        Self { span, reason: reason.into() }
    }
}

/// As much of the user's text as a message should repeat.
pub(crate) fn shortened(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let start: String = line.chars().take(80).collect();
    if start.len() < text.len() { start + "..." } else { start }
}

/// A number for a message, without the last digits that arithmetic leaves. Adding zero turns −0 into 0.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value) + 0.0
}

/// "`a`, `b` or `c`".
pub(crate) fn one_of(choices: &[&str]) -> String {
    let quoted: Vec<_> = choices.iter().take(20).map(|choice| format!("`{}`", shortened(choice))).collect();
    match quoted.split_last() {
        _ if quoted.len() < choices.len() => quoted.join(", ") + ", ...",
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}

/// The choice that `found` most likely misspells or abbreviates.
pub(crate) fn closest<'a>(found: &str, choices: &[&'a str]) -> Option<&'a str> {
    let found = shortened(found).to_lowercase();
    let likeness = |choice: &str| {
        let choice = choice.to_lowercase();
        let overlap =
            found.len().min(choice.len()) >= 3 && (choice.contains(&found) || found.contains(&choice));
        strsim::normalized_damerau_levenshtein(&found, &choice) + if overlap { 0.5 } else { 0.0 }
    };
    let scored = choices.iter().rev().map(|&choice| (likeness(choice), choice));
    scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, choice)| choice)
}

/// Says that `found` is no known `kind` of thing, and what might be meant.
pub(crate) fn unknown(kind: &str, found: &str, choices: &[&str]) -> String {
    let hint = match closest(found, choices) {
        Some(choice) => format!("did you mean `{}`?", shortened(choice)),
        None if choices.is_empty() => "there is none to choose from".into(),
        None => format!("expected {}", one_of(choices)),
    };
    format!("unknown {kind} `{}`; {hint}", shortened(found))
}
