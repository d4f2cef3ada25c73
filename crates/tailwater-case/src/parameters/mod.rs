//! Named values, and the expressions of them that may stand for any number.
//!
//! The schema holds plain numbers. So each expression gives way to its value in the text before that is read,
//! and is put back when the case is written.

mod table;

use std::ops::Range;

use tailwater_solver::Warning;

pub(crate) use self::table::Parameter;
use crate::{
    CaseError,
    error::{closest, rounded},
    expression::{self, RATING_VARIABLES, VARIABLES},
    outline::{self, Node},
    overrides::TEXT_FIELDS,
    source::Source,
    table::{Curve, FIELD as TABLES},
};

/// The field that holds the parameters.
pub(crate) const FIELD: &str = "parameters";

/// Fields that hold a choice, or a list of choices, and never a number.
const CHOICE_FIELDS: [&str; 13] = [
    "units",
    "geometry",
    "left",
    "right",
    "bottom",
    "top",
    "wall",
    "fixed",
    "advection",
    "turbulence",
    "step",
    "viscosity",
    "fields",
];

/// The parameters of a case, and the expressions that gave way to their values.
#[derive(Clone, Default)]
pub(crate) struct Parameters {
    pub table: Vec<Parameter>,
    expressions: Vec<Replaced>,
    /// About parameters that were set to no effect.
    pub warnings: Vec<Warning>,
}

#[derive(Clone)]
struct Replaced {
    path: Vec<String>,
    written: String,
    /// A number, or a quoted expression of the variables alone.
    value: String,
}

/// What [`resolve`] found. An error counts only once the schema has agreed that a number belongs there.
pub(crate) struct Resolution {
    pub parameters: Parameters,
    pub doubt: Option<CaseError>,
}

/// Takes the parameters out of the text, and puts their values wherever they are used.
///
/// What is used among the parameters of `base`, the case that this one was derived from, counts as used.
pub(crate) fn resolve(source: &mut Source, base: &[Parameter]) -> Result<Resolution, CaseError> {
    let curves = unread_curves(source);
    let mut table = table::read(source, &curves)?;
    for parameter in &mut table {
        parameter.is_used |= base.iter().any(|other| other.is_used && other.name == parameter.name);
    }
    let mut walk = Walk { source, table, curves, path: Vec::new(), found: Vec::new(), doubt: None };
    walk.visit_parts(&source.root);
    let Walk { table, found, doubt, .. } = walk;
    // An expression that could not be read may be the one that uses a name.
    let warnings = if doubt.is_none() { unused(source, &table)? } else { Vec::new() };

    let mut changes: Vec<_> = found.iter().map(|(span, found)| (span.clone(), found.value.clone())).collect();
    changes.extend(source.root.child(&source.text, FIELD).map(|node| (node.span.clone(), "()".into())));
    changes.sort_by_key(|(span, _)| span.start);
    source.substitute(&changes)?;
    // Without parameters, each field's own check has the better words: it knows its variables.
    let doubt = doubt.filter(|_| !table.is_empty());
    let expressions = found.into_iter().map(|(_, found)| found).collect();
    Ok(Resolution { parameters: Parameters { table, expressions, warnings }, doubt })
}

/// The case's tables, by their names alone.
pub(crate) fn unread_curves(source: &Source) -> Vec<Curve> {
    let named = source.root.child(&source.text, TABLES).map_or(&[][..], |map| &map.children);
    named.iter().filter_map(|entry| entry.key(&source.text)).map(Curve::unread).collect()
}

/// Refuses a name that an override made up, and warns of a value that an override set in vain.
fn unused(source: &Source, table: &[Parameter]) -> Result<Vec<Warning>, CaseError> {
    let mut warnings = Vec::new();
    for parameter in table.iter().filter(|parameter| !parameter.is_used) {
        let (name, field) = (&parameter.name, format!("{FIELD}.{}", parameter.name));
        if source.is_from_override(parameter.key.clone()) {
            let others = table.iter().filter(|other| other.is_used).map(|other| other.name.as_str());
            let hint = closest(name, &others.collect::<Vec<_>>());
            let hint = hint.map_or(String::new(), |meant| format!("; did you mean `{meant}`?"));
            let reason = format!("the case neither has nor uses a parameter `{name}`{hint}");
            return Err(source.mark(CaseError::about(&field, &reason), parameter.key.clone()));
        }
        if source.is_from_override(parameter.span.clone()) {
            let message = format!("nothing in the case uses `{name}`, so setting {field} has no effect");
            warnings.push(Warning::new(0.0, field, message));
        }
    }
    Ok(warnings)
}

/// A visit to every value that could be an expression.
struct Walk<'a> {
    source: &'a Source,
    table: Vec<Parameter>,
    curves: Vec<Curve>,
    path: Vec<String>,
    found: Vec<(Range<usize>, Replaced)>,
    doubt: Option<CaseError>,
}

impl Walk<'_> {
    fn visit_parts(&mut self, node: &Node) {
        let text = &self.source.text;
        let holds_tables = self.path == [TABLES];
        let holds_text = |part: &Node| match part.key(text) {
            _ if holds_tables => !part.is_list(text),
            Some(key) => TEXT_FIELDS.contains(&key) || [FIELD, "version"].contains(&key),
            None => node.head(text) == "Profile" && node.contents(text).span == node.span,
        };
        let variables: &[&str] =
            if node.contents(text).head(text) == "Rating" { &RATING_VARIABLES } else { &VARIABLES };
        // `fixed: [Y]` keeps its meaning beside a parameter `Y`.
        let is_choice = |part: &Node| {
            let field = part.key(text).or(node.key(text).filter(|_| node.is_list(text)));
            part.open.is_none() && field.is_some_and(|field| CHOICE_FIELDS.contains(&field))
        };
        let may_hold_numbers =
            |part: &Node| !holds_text(part) && !is_choice(part) && part.head(text) != "Survey";
        let parts = node.contents(text).children.iter().enumerate();
        for (index, part) in parts.filter(|(_, part)| may_hold_numbers(part)) {
            self.path.push(part.key(text).map_or_else(|| index.to_string(), String::from));
            match &part.children[..] {
                [only] if part.head(text) == "Some" && only.open.is_none() => {
                    self.visit_value(only, variables)
                }
                _ if part.open.is_some() => self.visit_parts(part),
                _ => self.visit_value(part, variables),
            }
            self.path.pop();
        }
    }

    fn visit_value(&mut self, node: &Node, variables: &[&str]) {
        let written = node.written(&self.source.text);
        let Some(text) = table::expression_in(written, &self.table) else { return };
        let compiled = match expression::compile_with(&text, variables, &self.table, &self.curves) {
            Ok(compiled) => compiled,
            Err(error) => {
                self.doubt
                    .get_or_insert_with(|| self.source.mark_expression(&self.path.join("."), node, error));
                return;
            }
        };
        compiled.uses.iter().for_each(|&(_, index)| self.table[index].is_used = true);
        let value = match compiled.formula.as_constant() {
            // 3/0.01 cells are 300.
            Some(count) if self.path.iter().any(|field| field == "cells") => format!("{:?}", rounded(count)),
            Some(number) => format!("{number:?}"),
            None if compiled.uses.is_empty() => return,
            None => {
                let mut text = text;
                for (span, index) in compiled.uses.into_iter().rev() {
                    // Without needless brackets it reads as the formula of a run that had no parameters.
                    let value = self.table[index].value;
                    let (open, close) = if value.is_sign_negative() { ("(", ")") } else { ("", "") };
                    text.replace_range(span, &format!("{open}{value:?}{close}"));
                }
                ron::to_string(&text).expect("RON can hold any text")
            }
        };
        self.found
            .push((node.span.clone(), Replaced { path: self.path.clone(), written: written.into(), value }));
    }
}

impl Parameters {
    /// The paths at which the parameter `name` stands by itself.
    pub fn places<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a [String]> {
        let alone = self.expressions.iter().filter(move |found| found.written.trim_matches('"') == name);
        alone.map(|found| &found.path[..])
    }

    /// `text`, a case in plain numbers, with the parameters and each expression whose value is still there.
    pub fn restore(&self, text: String) -> String {
        if self.table.is_empty() && self.expressions.is_empty() {
            return text;
        }
        let Ok(root) = outline::scan_case(&text) else { return text };
        let restored = self.expressions.iter().filter_map(|Replaced { path, written, value }| {
            let (node, depth) = root.descend(&text, &path.iter().map(String::as_str).collect::<Vec<_>>());
            let now = node.written(&text);
            let is_same = now == value || now.parse::<f64>().is_ok_and(|now| Ok(now) == value.parse());
            (depth == path.len() && is_same).then(|| (node.span.clone(), written.clone()))
        });
        let mut changes: Vec<_> = restored.collect();
        if let Some(units) = root.child(&text, "units").filter(|_| !self.table.is_empty()) {
            let entries =
                self.table.iter().map(|entry| format!("\n        \"{}\": {},", entry.name, entry.written));
            let end = units.span.end;
            changes.push((end..end, format!(",\n    {FIELD}: {{{}\n    }}", entries.collect::<String>())));
        }
        changes.sort_by_key(|(span, _)| span.start);
        outline::rewritten(&text, &changes)
    }
}
