//! The text of a case with its overrides spliced in, and the way back from it to the user's input.

use std::{fmt, ops::Range, sync::Arc};

use crate::{
    CaseError, ProfileSource,
    error::{Fault, SyntaxError, shortened},
    limits,
    outline::{self, Node},
    parameters::Parameters,
};

pub(crate) struct Source {
    name: String,
    original: String,
    /// The text after all splices.
    pub text: String,
    /// The outline of `text`.
    pub root: Node,
    splices: Vec<Splice>,
    /// Where each expression stood after the splices, and where its value stands now.
    substitutions: Vec<[Range<usize>; 2]>,
}

/// One change to the text, made for an override.
pub(crate) struct Splice {
    /// The override, `PATH=VALUE`.
    pub argument: String,
    /// The bytes of the text that give way.
    pub replaced: Range<usize>,
    /// What takes their place.
    pub inserted: String,
    /// Where the value starts in `inserted`, and where it stands in `argument`.
    pub value: Option<(usize, Range<usize>)>,
}

impl Splice {
    /// The part of the override that gave `span` of the spliced text, or else `span` before the splice.
    fn trace(&self, span: Range<usize>) -> Trace {
        let start = self.replaced.start;
        let end = start + self.inserted.len();
        if span.start >= end {
            let shifted = |at| at - end + self.replaced.end;
            return Trace::Earlier(shifted(span.start)..shifted(span.end));
        }
        if span.end <= start {
            return Trace::Earlier(span);
        }
        Trace::Argument(match &self.value {
            Some((offset, value))
                if span.start >= start + offset && span.end <= start + offset + value.len() =>
            {
                let moved = |at| at - start - offset + value.start;
                moved(span.start)..moved(span.end)
            }
            _ => 0..self.argument.len(),
        })
    }
}

enum Trace {
    Argument(Range<usize>),
    Earlier(Range<usize>),
}

impl Source {
    pub fn new(name: String, text: String) -> Result<Self, CaseError> {
        if text.len() > limits::FILE_BYTES {
            let mebibytes = limits::FILE_BYTES >> 20;
            return Err(CaseError::new(format!("{name} is larger than the limit of {mebibytes} MiB")));
        }
        let root = outline::scan_case(&text)
            .map_err(|error| CaseError::new(error.reason).in_file(&name, &text, error.span))?;
        Ok(Self { name, original: text.clone(), text, root, splices: Vec::new(), substitutions: Vec::new() })
    }

    pub fn splice(&mut self, splice: Splice) -> Result<(), CaseError> {
        self.text.replace_range(splice.replaced.clone(), &splice.inserted);
        self.root = outline::scan_case(&self.text).map_err(|error| {
            CaseError::new(error.reason).in_override(&splice.argument, 0..splice.argument.len())
        })?;
        self.splices.push(splice);
        Ok(())
    }

    /// Replaces spans that are in order, all at once. It comes after the last splice.
    pub fn substitute(&mut self, changes: &[(Range<usize>, String)]) -> Result<(), CaseError> {
        let [mut old_end, mut new_end] = [0; 2];
        for (span, inserted) in changes {
            let start = new_end + span.start - old_end;
            [old_end, new_end] = [span.end, start + inserted.len()];
            self.substitutions.push([span.clone(), start..new_end]);
        }
        self.text = outline::rewritten(&self.text, changes);
        self.root = outline::scan_case(&self.text)
            .map_err(|error| self.mark(CaseError::new(error.reason), error.span))?;
        Ok(())
    }

    /// `span` as it was before the substitutions. Any part of a value stands for its whole expression.
    fn before_substitution(&self, span: Range<usize>) -> Range<usize> {
        let back = |at: usize, is_end: bool| match self
            .substitutions
            .iter()
            .rfind(|[_, new]| new.start + usize::from(is_end) <= at)
        {
            Some([old, new]) if at >= new.end => at - new.end + old.end,
            Some([old, _]) if is_end => old.end,
            Some([old, _]) => old.start,
            None => at,
        };
        back(span.start, false)..back(span.end, true)
    }

    pub fn is_from_override(&self, span: Range<usize>) -> bool {
        self.mark(CaseError::new(""), span).position().is_none()
    }

    /// Marks the fault of the expression in `node`.
    pub fn mark_expression(&self, field: &str, node: &Node, error: SyntaxError) -> CaseError {
        self.mark(CaseError::about(field, &error.reason), self.inside_quotes(node, error.span))
    }

    /// Marks the line of the file, or the override, that gave `span` of the text as it is now.
    pub fn mark(&self, error: CaseError, span: Range<usize>) -> CaseError {
        let mut span = self.before_substitution(span);
        for splice in self.splices.iter().rev() {
            match splice.trace(span) {
                Trace::Argument(part) => return error.in_override(&splice.argument, part),
                Trace::Earlier(earlier) => span = earlier,
            }
        }
        error.in_file(&self.name, &self.original, span)
    }

    fn locate(&self, fault: Fault) -> CaseError {
        let path: Vec<_> = fault.field.split('.').collect();
        let (node, depth) = self.root.descend(&self.text, &path);
        let span = match fault.within {
            _ if depth < path.len() => node.opening(),
            Some(part) => self.inside_quotes(node, part),
            None => node.span.clone(),
        };
        let error = self.mark(CaseError::about(&fault.field, &fault.reason), span);
        if self.splices.is_empty() || error.position().is_none() {
            return error;
        }
        // A line that is right by itself may clash with an override.
        let overrides = self.splices.iter().filter(|splice| splice.value.is_some());
        let overrides: Vec<_> =
            overrides.map(|splice| format!("--set {}", shortened(&splice.argument))).collect();
        error.with_note(format!("the case was changed by {}", overrides.join(" ")))
    }

    /// The span of `part` of the expression in `node`, which is `"..."` or, say, `Below("...")`.
    fn inside_quotes(&self, node: &Node, part: Range<usize>) -> Range<usize> {
        let node = node.children.first().unwrap_or(node);
        match node.written(&self.text).strip_prefix('"') {
            Some(body)
                if body.get(..part.end).is_some_and(|before| !before.contains('\\'))
                    && body.is_char_boundary(part.start) =>
            {
                node.span.start + 1 + part.start..node.span.start + 1 + part.end
            }
            _ => node.span.clone(),
        }
    }
}

/// The text and the files that a case came from. It takes no part in comparing cases.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    text: Option<Arc<Source>>,
    pub profiles: Vec<ProfileSource>,
    pub parameters: Parameters,
}

impl Origin {
    pub fn new(source: Source, parameters: Parameters) -> Self {
        Self { text: Some(Arc::new(source)), profiles: Vec::new(), parameters }
    }

    /// Whether there is a text, and it leaves the value at `path` to its default.
    pub fn leaves_out(&self, path: &[&str]) -> bool {
        self.text.as_ref().is_some_and(|source| {
            let (node, depth) = source.root.descend(&source.text, path);
            depth < path.len() || node.written(&source.text) == "None"
        })
    }

    pub fn locate(&self, fault: Fault) -> CaseError {
        match &self.text {
            Some(source) => source.locate(fault),
            None => CaseError::about(&fault.field, &fault.reason),
        }
    }
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.as_ref().map(|source| &source.name).fmt(f)
    }
}
