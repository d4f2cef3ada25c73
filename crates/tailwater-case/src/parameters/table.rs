//! Reads `parameters: {"head": 0.5, "gap": "head/5"}`, whose entries may use each other in any order.

use std::ops::Range;

use super::FIELD;
use crate::{
    CaseError,
    error::shortened,
    expression::{self, Compiled},
    limits,
    outline::Node,
    source::Source,
    table::Curve,
};

/// A named value.
#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    /// Its number or expression, as RON.
    pub(super) written: String,
    /// Where its name and its value stand.
    pub(super) key: Range<usize>,
    pub(super) span: Range<usize>,
    pub(super) is_used: bool,
}

/// The expression that is `written` between quotes. A parameter's name is one without them too.
pub(super) fn expression_in(written: &str, table: &[Parameter]) -> Option<String> {
    if written.ends_with(['"', '#']) {
        return ron::from_str(written).ok();
    }
    let is_name = written.starts_with(char::is_alphabetic) && table.iter().any(|entry| entry.name == written);
    is_name.then(|| written.into())
}

pub(super) fn read(source: &Source, curves: &[Curve]) -> Result<Vec<Parameter>, CaseError> {
    let Some(map) = source.root.child(&source.text, FIELD) else { return Ok(Vec::new()) };
    let mut table = names(source, map)?;
    let refuse = |entry: &Parameter, reason: &str| {
        source.mark(CaseError::about(&format!("{FIELD}.{}", entry.name), reason), entry.span.clone())
    };
    let compile = |table: &[Parameter], index: usize| {
        let entry = &table[index];
        if let Ok(number) = ron::from_str::<f64>(&entry.written) {
            return Ok(Compiled { formula: number.into(), uses: Vec::new() });
        }
        let text = expression_in(&entry.written, table).ok_or_else(|| {
            let found = shortened(&entry.written);
            refuse(entry, &format!("expected a number or an expression in double quotes, found `{found}`"))
        })?;
        expression::compile_with(&text, &[], table, curves).map_err(|error| {
            source.mark_expression(&format!("{FIELD}.{}", entry.name), &map.children[index], error)
        })
    };

    let needs = (0..table.len())
        .map(|index| Ok(compile(&table, index)?.uses.into_iter().map(|used| used.1).collect()));
    let needs: Vec<Vec<usize>> = needs.collect::<Result<_, CaseError>>()?;
    needs.iter().flatten().for_each(|&index| table[index].is_used = true);
    let lacking = |table: &[Parameter], index: usize| {
        needs[index].iter().copied().find(|&other| table[other].value.is_nan())
    };
    while let Some(mut index) = table.iter().position(|entry| entry.value.is_nan()) {
        let mut chain = vec![index];
        while let Some(next) = lacking(&table, index) {
            if let Some(start) = chain.iter().position(|&earlier| earlier == next) {
                let circle: Vec<_> =
                    chain[start..].iter().chain([&next]).map(|&n| table[n].name.as_str()).collect();
                return Err(refuse(
                    &table[next],
                    &format!("it depends on itself: {}", shortened(&circle.join(" → "))),
                ));
            }
            chain.push(next);
            index = next;
        }
        let value = compile(&table, index)?.formula.at_time(0.0);
        if !value.is_finite() {
            return Err(refuse(&table[index], &format!("must be a finite number, not {value}")));
        }
        table[index].value = value;
    }
    Ok(table)
}

/// The entries of the map, with NaN for their values.
fn names(source: &Source, map: &Node) -> Result<Vec<Parameter>, CaseError> {
    let (text, most) = (&source.text, limits::LIST_LENGTH);
    let refuse = |reason: &str, span| Err(source.mark(CaseError::about(FIELD, reason), span));
    if !map.is_map(text) {
        return refuse("expected names and values between braces, as in `{\"head\": 0.5}`", map.opening());
    }
    if map.children.len() > most {
        return refuse(
            &format!("has {} entries, and the limit is {most}", map.children.len()),
            map.opening(),
        );
    }
    let mut table: Vec<Parameter> = Vec::new();
    for node in &map.children {
        let (name, key) = (node.key(text).unwrap_or_default(), node.label());
        let shown = shortened(name);
        if let Err(reason) = expression::check_name(name) {
            return refuse(&reason, key);
        }
        if table.iter().any(|entry| entry.name == name) {
            return refuse(&format!("`{shown}` is given twice"), key);
        }
        let (written, span) = (node.written(text).into(), node.span.clone());
        table.push(Parameter { name: name.into(), value: f64::NAN, written, key, span, is_used: false });
    }
    Ok(table)
}
