//! Where each value stands in RON text.
//!
//! `ron` reads the values but keeps no positions. Overrides need them to splice and errors to point.

use std::ops::Range;

use crate::{error::SyntaxError, limits, parameters, quantity, table};

/// A value: a word, a quoted text, or brackets with an optional name before them.
#[derive(Debug, Default)]
pub(crate) struct Node {
    /// Its field's name, if it has one.
    pub key: Option<Range<usize>>,
    pub span: Range<usize>,
    /// The position of its `(`, `[` or `{`.
    pub open: Option<usize>,
    pub children: Vec<Node>,
}

impl Node {
    /// The value whose parts a path counts: the list of `Polygon([...])`, the inside of `Some(...)`.
    pub fn contents(&self, text: &str) -> &Self {
        match &self.children[..] {
            [only] if self.head(text) == "Some" => only.contents(text),
            [only] if !self.head(text).is_empty() && only.key.is_none() && only.is_list(text) => only,
            _ => self,
        }
    }

    /// The part with this index, field name or `name`. In a pair, `x` and `y` stand for 0 and 1.
    pub fn child(&self, text: &str, segment: &str) -> Option<&Self> {
        let group = self.contents(text);
        let parts = &group.children;
        if parts.first()?.key.is_some() {
            return parts.iter().find(|part| part.key(text) == Some(segment));
        }
        match segment.parse::<usize>() {
            Ok(index) => parts.get(index),
            Err(_) if group.is_list(text) => {
                self.entry_names(text).find(|(name, _)| name == segment).map(|(_, entry)| entry)
            }
            Err(_) if parts.len() == 2 => parts.get(["x", "y"].iter().position(|&axis| axis == segment)?),
            Err(_) => None,
        }
    }

    /// Follows `path` as far as the text goes, and says how many segments that was.
    pub fn descend(&self, text: &str, path: &[&str]) -> (&Self, usize) {
        let mut node = self;
        for (depth, segment) in path.iter().enumerate() {
            match node.child(text, segment) {
                Some(child) => node = child,
                None => return (node, depth),
            }
        }
        (node, path.len())
    }

    pub fn key<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.key.clone().map(|key| identifier(&text[key]).trim_matches('"'))
    }

    /// The entries of a list that have a name, whether it is written or given by default.
    pub fn entry_names(&self, text: &str) -> impl Iterator<Item = (String, &Self)> {
        self.contents(text).children.iter().enumerate().filter_map(move |(index, entry)| {
            let name = match (entry.name(text), self.key(text)) {
                (None | Some(""), Some(list @ ("solids" | "sources"))) => default_name(list, index),
                (written, _) => written?.into(),
            };
            Some((name, entry))
        })
    }

    /// The text of its `name` field.
    fn name<'a>(&self, text: &'a str) -> Option<&'a str> {
        let name = self.children.iter().find(|part| part.key(text) == Some("name"))?;
        let (_, quoted) = name.written(text).split_once('"')?;
        Some(quoted.rsplit_once('"')?.0)
    }

    pub fn written<'a>(&self, text: &'a str) -> &'a str {
        &text[self.span.clone()]
    }

    /// What stands before its bracket, such as `Box`.
    pub fn head<'a>(&self, text: &'a str) -> &'a str {
        identifier(&text[self.head_span(text)])
    }

    /// Where its head stands, without a comment that follows it.
    pub fn head_span(&self, text: &str) -> Range<usize> {
        let Some(open) = self.open else { return self.span.clone() };
        let after = text[self.span.start..open].trim_start_matches(|c| is_in_word(c) || c == '#');
        self.span.start..open - after.len()
    }

    pub fn is_list(&self, text: &str) -> bool {
        self.written(text).starts_with('[')
    }

    pub fn is_map(&self, text: &str) -> bool {
        self.written(text).starts_with('{')
    }

    /// Its beginning, up to its bracket: what to mark when a part of it is missing.
    pub fn opening(&self) -> Range<usize> {
        self.span.start..self.open.map_or(self.span.end, |open| open + 1)
    }

    /// Its field's name or, without one, its beginning.
    pub fn label(&self) -> Range<usize> {
        self.key.clone().unwrap_or(self.opening())
    }
}

/// The name of an entry of `solids` or `sources` that has none of its own.
pub(crate) fn default_name(list: &str, index: usize) -> String {
    format!("{}_{index}", list.trim_end_matches('s'))
}

/// `text` with each span replaced. The spans are in order and do not overlap.
pub(crate) fn rewritten(text: &str, changes: &[(Range<usize>, String)]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for (span, inserted) in changes {
        result.extend([&text[done..span.start], inserted]);
        done = span.end;
    }
    result + &text[done..]
}

/// A word without the `r#` of a raw identifier.
fn identifier(word: &str) -> &str {
    word.strip_prefix("r#").filter(|name| name.starts_with(is_in_word)).unwrap_or(word)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "_.+-".contains(c)
}

/// What RON takes for white space, other than the end of a line.
fn is_space(c: char) -> bool {
    " \t\r\u{b}\u{c}\u{85}\u{200e}\u{200f}\u{2028}\u{2029}".contains(c)
}

/// Outlines a case: attributes, then fields between round brackets.
pub(crate) fn scan_case(text: &str) -> Result<Node, SyntaxError> {
    const FORM: &str = "`(domain: ..., liquid: ..., time: ...)`";
    let mut scanner = Scanner { text, ..Scanner::default() };
    scanner.skip_attributes()?;
    let mut ahead = scanner.clone();
    let word = ahead.word();
    ahead.skip_blanks()?;
    match ahead.peek() {
        Some('(') => scanner.finish(),
        Some(':') if !word.is_empty() => Err(SyntaxError::new(
            word,
            format!(
                "the outer brackets are missing: put `(` before this field and `)` after the last, as in {FORM}"
            ),
        )),
        _ => Err(scanner.unexpected(&format!("a case, which has the form {FORM}"))),
    }
}

/// Outlines text that holds one value.
pub(crate) fn scan_value(text: &str, allows_map: bool) -> Result<Node, SyntaxError> {
    Scanner { text, allows_map, ..Scanner::default() }.finish()
}

#[derive(Clone, Default)]
struct Scanner<'a> {
    text: &'a str,
    at: usize,
    values: usize,
    /// Whether the next value may stand between braces. Anywhere else they are a slip for round brackets.
    allows_map: bool,
    /// The current line's start and indentation.
    line: (usize, usize),
    /// The first quote that runs over a line: the likely cause of any later error.
    runaway_quote: Option<usize>,
    /// The first bracket that the indentation shows as closed though it is not.
    runaway_bracket: Option<usize>,
}

impl<'a> Scanner<'a> {
    fn finish(mut self) -> Result<Node, SyntaxError> {
        self.only_value().map_err(|error| match self.runaway_quote {
            Some(quote) => SyntaxError::new(quote..quote + 1, "this quote is not closed on its line"),
            None => error,
        })
    }

    fn only_value(&mut self) -> Result<Node, SyntaxError> {
        self.skip_blanks()?;
        let root = self.value(0)?;
        self.skip_blanks()?;
        match self.peek() {
            None => Ok(root),
            Some(_) if root.open.is_none() => Err(quantity::stray_unit(self.text, root.span.start)
                .unwrap_or_else(|| self.unexpected("a single value"))),
            Some(_) => {
                Err(self.here("there is more after the outermost bracket has closed; is a `)` too many?"))
            }
        }
    }

    fn value(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        self.values += 1;
        if self.values > limits::VALUES {
            return Err(self.here(format!("a case may hold at most {} values", limits::VALUES)));
        }
        let start = self.at;
        if self.quoted()? {
            return Ok(Node { span: start..self.at, ..Node::default() });
        }
        let word = self.word();
        self.skip_blanks()?;
        match self.peek() {
            Some('(' | '[') if word.is_empty() => self.brackets(start, depth),
            Some('{') if word.is_empty() && self.allows_map => self.brackets(start, depth),
            Some('(') if self.text[start..].starts_with(char::is_alphabetic) => self.brackets(start, depth),
            _ if word.is_empty() => Err(self.unexpected("a value")),
            _ => Ok(Node { span: word, ..Node::default() }),
        }
    }

    fn word(&mut self) -> Range<usize> {
        let start = self.at;
        self.at = self.text.len() - identifier(self.rest()).len();
        self.skip_while(is_in_word);
        start..self.at
    }

    /// Skips blanks, and each `#![...]` among them.
    fn skip_attributes(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.skip_blanks()?;
            let mut ahead = self.clone();
            for token in ["#", "!", "["] {
                if !ahead.eat(token) {
                    return Ok(());
                }
                ahead.skip_blanks()?;
            }
            while !ahead.eat("]") {
                let Some(c) = ahead.peek() else { return Err(self.here("this attribute is never closed")) };
                if !ahead.quoted()? {
                    ahead.at += c.len_utf8();
                }
                ahead.skip_blanks()?;
            }
            *self = ahead;
        }
    }

    fn brackets(&mut self, start: usize, depth: usize) -> Result<Node, SyntaxError> {
        if depth == limits::NESTING {
            return Err(self.here(format!("brackets may be nested at most {} deep", limits::NESTING)));
        }
        let (open, (_, indentation)) = (self.at, self.line);
        let close = match self.peek() {
            Some('(') => ')',
            Some('{') => '}',
            _ => ']',
        };
        self.at += 1;
        let mut children: Vec<Node> = Vec::new();
        let mut separated = true;
        loop {
            self.skip_blanks()?;
            let outdented =
                self.line.0 > open && self.line.1 + usize::from(self.peek() == Some(close)) <= indentation;
            if outdented && depth > 0 {
                self.runaway_bracket.get_or_insert(open);
            }
            match (self.peek(), children.last()) {
                (Some(c), _) if c == close => break,
                (None | Some(')' | ']'), _) => return Err(self.unclosed(open)),
                (_, Some(last)) if !separated => return Err(self.missing_comma(last, close)),
                _ => {}
            }
            let child = self.entry(depth + 1, close == '}')?;
            let keyed = close == '}'
                || children.first().map_or(child.key.is_some() && close == ')', |first| first.key.is_some());
            match &child.key {
                None if keyed => {
                    let reason = "expected `field: value` here; note that decimals take a point, not a comma";
                    return Err(SyntaxError::new(child.label(), reason));
                }
                Some(key) if !keyed => {
                    let reason = "a field cannot stand here; is a bracket missing before it?";
                    return Err(SyntaxError::new(key.clone(), reason));
                }
                _ => children.push(child),
            }
            self.skip_blanks()?;
            separated = self.eat(",");
        }
        self.at += 1;
        children.shrink_to_fit();
        Ok(Node { key: None, span: start..self.at, open: Some(open), children })
    }

    /// A value, or `key: value`.
    fn entry(&mut self, depth: usize, is_in_map: bool) -> Result<Node, SyntaxError> {
        self.allows_map = false;
        let first = self.value(depth)?;
        self.skip_blanks()?;
        if first.open.is_some() || !self.eat(":") {
            return Ok(first);
        }
        let key = first.written(self.text);
        if is_in_map && !key.starts_with('"') {
            return Err(SyntaxError::new(first.span, "between braces, a name goes between double quotes"));
        }
        if !is_in_map && !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(SyntaxError::new(first.span, "expected the name of a field, without quotes"));
        }
        self.allows_map = depth == 1 && [parameters::FIELD, table::FIELD].contains(&identifier(key));
        self.skip_blanks()?;
        Ok(Node { key: Some(first.span), ..self.value(depth)? })
    }

    /// Skips `"text"` or `r#"text"#`, if that comes next.
    fn quoted(&mut self) -> Result<bool, SyntaxError> {
        let (start, rest) = (self.at, self.rest());
        let raw = rest.strip_prefix('r').map(|after| after.trim_start_matches('#'));
        let Some(body) = raw.unwrap_or(rest).strip_prefix('"') else { return Ok(false) };
        let opening = rest.len() - body.len();
        let length = if raw.is_some() {
            let closing = format!("\"{}", &rest[1..opening - 1]);
            body.find(&closing).map(|end| end + closing.len())
        } else {
            let mut escaped = false;
            let closes = |byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            };
            body.bytes().position(closes).map(|end| end + 1)
        };
        let length = length.ok_or_else(|| self.here("this quote is never closed"))?;
        if body[..length].contains('\n') {
            self.runaway_quote.get_or_insert(start);
        }
        self.at += opening + length;
        Ok(true)
    }

    /// Skips white space and comments.
    fn skip_blanks(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.skip_while(is_space);
            let start = self.at;
            if self.eat("\n") {
                self.skip_while(is_space);
                self.line = (start + 1, self.at - start - 1);
            } else if self.eat("//") {
                self.skip_while(|c| c != '\n');
            } else if self.rest().starts_with("/*") {
                self.block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn block_comment(&mut self) -> Result<(), SyntaxError> {
        let (start, mut depth) = (self.at, 0);
        while let Some(c) = self.peek() {
            if self.eat("/*") {
                depth += 1;
            } else if self.eat("*/") {
                depth -= 1;
            } else {
                self.at += c.len_utf8();
            }
            if depth == 0 {
                return Ok(());
            }
        }
        Err(SyntaxError::new(start..start + 2, "this comment is never closed"))
    }

    fn unclosed(&self, open: usize) -> SyntaxError {
        let open = self.runaway_bracket.unwrap_or(open);
        let reason = format!("this `{}` is not closed where it should be", &self.text[open..=open]);
        SyntaxError::new(open..open + 1, reason)
    }

    fn missing_comma(&self, last: &Node, close: char) -> SyntaxError {
        if let Some(error) = quantity::stray_unit(self.text, last.span.start) {
            return error;
        }
        if self.text[last.span.end..self.at].contains('\n')
            && self.rest().starts_with(|c: char| c == '(' || c.is_alphabetic())
        {
            let end = last.span.end;
            return SyntaxError::new(
                self.text.floor_char_boundary(end - 1)..end,
                "a `,` is missing after this",
            );
        }
        self.unexpected(&format!("`,` or `{close}`"))
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        let Some(found) = self.peek() else {
            return self.here(format!("expected {expected}, found nothing"));
        };
        let hint = match found {
            '=' => "; a field is written `field: value`",
            '#' | '%' | '!' => "; comments start with `//`",
            '{' | '}' => "; fields go between round brackets",
            '\'' | '‘' | '’' | '“' | '”' | '„' => "; text goes between plain double quotes",
            '*' | '/' | '^' | '+' | '-' => "; where an expression is allowed, it goes between double quotes",
            '−' | '–' => "; the minus sign is `-`",
            _ => "",
        };
        let found =
            if found.is_ascii_graphic() { found.to_string() } else { found.escape_debug().to_string() };
        self.here(format!("expected {expected}, found `{found}`{hint}"))
    }

    fn here(&self, reason: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.at..self.at + self.peek().map_or(0, char::len_utf8), reason)
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }
}
