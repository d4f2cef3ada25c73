//! Arithmetic in x, y and t, compiled to a postfix program.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```
//!
//! So `-x^2` is `-(x^2)`, and `2^3^2` is `2^(3^2)`.

use std::{f64::consts, ops::Range};

use tailwater_solver::Formula;

use crate::{
    error::{SyntaxError, one_of, shortened, unknown},
    limits,
    parameters::Parameter,
    quantity,
    table::Curve,
};

pub(crate) const VARIABLES: [&str; 3] = ["x", "y", "t"];
/// Only in a rating is `q` a variable. It takes the place of x, and hides a parameter of its name.
pub(crate) const RATING_VARIABLES: [&str; 2] = ["q", "t"];
const CONSTANTS: [(&str, f64); 3] = [("pi", consts::PI), ("π", consts::PI), ("e", consts::E)];
const FUNCTIONS: &[(&str, Op)] = &[
    ("sin", Op::Unary(libm::sin)),
    ("cos", Op::Unary(libm::cos)),
    ("tan", Op::Unary(libm::tan)),
    ("asin", Op::Unary(libm::asin)),
    ("acos", Op::Unary(libm::acos)),
    ("atan", Op::Unary(libm::atan)),
    ("sinh", Op::Unary(libm::sinh)),
    ("cosh", Op::Unary(libm::cosh)),
    ("tanh", Op::Unary(libm::tanh)),
    ("exp", Op::Unary(libm::exp)),
    ("ln", Op::Unary(libm::log)),
    ("log", Op::Unary(libm::log)),
    ("log10", Op::Unary(libm::log10)),
    ("sqrt", Op::Unary(f64::sqrt)),
    ("abs", Op::Unary(f64::abs)),
    ("floor", Op::Unary(f64::floor)),
    ("ceil", Op::Unary(f64::ceil)),
    ("round", Op::Unary(f64::round)),
    ("sign", Op::Unary(|a| if a == 0.0 { 0.0 } else { a.signum() })),
    ("step", Op::Unary(|a| if a == 0.0 { 1.0 } else { 0.5 + 0.5 * a.signum() })),
    ("min", Op::Binary(f64::min)),
    ("max", Op::Binary(f64::max)),
    ("pow", Op::Binary(libm::pow)),
    ("mod", Op::Binary(f64::rem_euclid)),
    ("atan2", Op::Binary(libm::atan2)),
    ("hypot", Op::Binary(libm::hypot)),
    ("clamp", Op::Ternary(|a, low, high| a.max(low).min(high))),
    ("if", Op::Ternary(|test, a, b| if test > 0.0 { a } else { b })),
];

/// Compiles an expression that may use the given variables. One that uses none becomes a constant.
pub(crate) fn compile(text: &str, variables: &[&str], tables: &[Curve]) -> Result<Formula, SyntaxError> {
    compile_with(text, variables, &[], tables).map(|compiled| compiled.formula)
}

/// An expression that may use parameters.
pub(crate) struct Compiled {
    pub formula: Formula,
    /// Where each parameter's name stands in the text, and its index.
    pub uses: Vec<(Range<usize>, usize)>,
}

/// Refuses a name that a parameter or a table cannot have.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    let shown = shortened(name);
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Err(format!("`{shown}` is no name: use a letter, then letters, digits or `_`"));
    }
    if is_reserved(name) {
        return Err(format!("`{shown}` has a meaning in expressions already; choose another name"));
    }
    Ok(())
}

/// Whether a name is that of a variable, a constant or a function.
fn is_reserved(name: &str) -> bool {
    let others =
        CONSTANTS.iter().map(|constant| constant.0).chain(FUNCTIONS.iter().map(|function| function.0));
    VARIABLES.into_iter().chain(others).any(|known| known == name)
}

/// As [`compile`], with parameters.
pub(crate) fn compile_with(
    text: &str,
    variables: &[&str],
    parameters: &[Parameter],
    tables: &[Curve],
) -> Result<Compiled, SyntaxError> {
    if text.chars().count() > limits::EXPRESSION_LENGTH {
        let reason = format!("an expression may have at most {} characters", limits::EXPRESSION_LENGTH);
        return Err(SyntaxError::new(0..text.len(), reason));
    }
    let mut parser = Parser {
        text,
        variables,
        parameters,
        tables,
        called: Vec::new(),
        uses: Vec::new(),
        at: 0,
        depth: 0,
        height: 0,
        program: Vec::new(),
    };
    parser.sum()?;
    if !parser.rest().is_empty() {
        return Err(parser.unexpected("an operator"));
    }
    let Parser { program, uses, called, .. } = parser;
    let formula = match program[..] {
        [Op::Number(constant)] => constant.into(),
        _ => Formula::new(move |x, y, t| evaluate(&program, [x, y, t], &called)),
    };
    Ok(Compiled { formula, uses })
}

/// Takes its operands from the stack and leaves its result there.
#[derive(Clone, Copy)]
enum Op {
    Number(f64),
    Variable(usize),
    /// By its place among those that the program calls.
    Table(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Ternary(fn(f64, f64, f64) -> f64),
}

impl Op {
    fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable(_) => 0,
            Self::Unary(_) | Self::Table(_) => 1,
            Self::Binary(_) => 2,
            Self::Ternary(_) => 3,
        }
    }
}

fn evaluate(program: &[Op], variables: [f64; 3], tables: &[Curve]) -> f64 {
    let mut stack = [0.0; limits::NESTING];
    let mut height = 0;
    for &op in program {
        let base = height - op.operands();
        stack[base] = match op {
            Op::Number(number) => number,
            Op::Variable(index) => variables[index],
            Op::Table(index) => tables[index].at(stack[base]),
            Op::Unary(f) => f(stack[base]),
            Op::Binary(f) => f(stack[base], stack[base + 1]),
            Op::Ternary(f) => f(stack[base], stack[base + 1], stack[base + 2]),
        };
        height = base + 1;
    }
    stack[0]
}

struct Parser<'a> {
    text: &'a str,
    variables: &'a [&'a str],
    parameters: &'a [Parameter],
    tables: &'a [Curve],
    called: Vec<Curve>,
    uses: Vec<(Range<usize>, usize)>,
    at: usize,
    /// How deep the parser has recursed.
    depth: usize,
    /// How high the program so far leaves the stack.
    height: usize,
    program: Vec<Op>,
}

type Parsed = Result<(), SyntaxError>;

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Parsed {
        self.chain(Self::product, [("+", |a, b| a + b), ("-", |a, b| a - b)])
    }

    fn product(&mut self) -> Parsed {
        self.chain(Self::signed, [("*", |a, b| a * b), ("/", |a, b| a / b)])
    }

    /// Operands joined, from the left, by operators of one precedence.
    fn chain(&mut self, operand: fn(&mut Self) -> Parsed, operators: [Operator; 2]) -> Parsed {
        operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            operand(self)?;
            self.emit(Op::Binary(operation));
        }
        Ok(())
    }

    fn signed(&mut self) -> Parsed {
        if self.depth.max(self.height) >= limits::NESTING {
            return Err(SyntaxError::new(self.next_character(), "the expression is nested too deeply"));
        }
        self.depth += 1;
        if self.eat("-") {
            self.signed()?;
            self.emit(Op::Unary(|a| -a));
        } else if self.eat("+") {
            self.signed()?;
        } else {
            self.atom()?;
            if self.eat("^") || self.eat("**") {
                self.signed()?;
                self.emit(Op::Binary(|a, b| if b == 2.0 { a * a } else { libm::pow(a, b) }));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            self.sum()?;
            return self.close();
        }
        match self.rest().chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(c) if c.is_alphabetic() => self.name(),
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Parsed {
        let mut span = self.take_while(|c| c.is_ascii_digit() || c == '.');
        if let Some(exponent) = self.text[self.at..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                self.at = self.text.len() - digits.len();
                span.end = self.take_while(|c| c.is_ascii_digit()).end;
            }
        }
        // `2/h` divides by a parameter, and is no rate by the hour.
        let is_operation = !self.parameters.is_empty() && self.rest().starts_with(['/', '^']);
        if let Some(error) = quantity::stray_unit(self.text, span.start).filter(|_| !is_operation) {
            return Err(error);
        }
        let written = &self.text[span.clone()];
        match written.parse::<f64>() {
            Ok(number) if number.is_finite() => self.emit(Op::Number(number)),
            _ => {
                return Err(SyntaxError::new(
                    span,
                    format!("`{}` is not a finite number", shortened(written)),
                ));
            }
        }
        Ok(())
    }

    fn name(&mut self) -> Parsed {
        let span = self.take_while(|c| c.is_alphanumeric() || c == '_');
        let name = &self.text[span.clone()];
        let refuse = |reason| Err(SyntaxError::new(span.clone(), reason));
        let table = self.tables.iter().find(|table| table.name == name && !is_reserved(name));
        if let Some(table) = table.filter(|_| self.eat("(")) {
            if self.variables.is_empty() {
                return refuse(format!("this is one fixed number, so it cannot call the table `{name}`"));
            }
            let count = self.arguments(None)?;
            if count != 1 {
                return refuse(format!("the table `{name}` takes one value, not {count}"));
            }
            self.called.push(table.clone());
            self.emit(Op::Table(self.called.len() - 1));
        } else if name == RATING_VARIABLES[0] && self.variables.contains(&name) {
            self.emit(Op::Variable(0));
        } else if let Some(index) = VARIABLES.iter().position(|&variable| variable == name) {
            if self.variables.is_empty() {
                return refuse(format!("this is one fixed number, so it cannot depend on `{name}`"));
            }
            if !self.variables.contains(&name) {
                return refuse(format!("`{name}` cannot be used here, only {}", one_of(self.variables)));
            }
            self.emit(Op::Variable(index));
        } else if let Some(index) = self.parameters.iter().position(|parameter| parameter.name == name) {
            self.uses.push((span, index));
            self.emit(Op::Number(self.parameters[index].value));
        } else if let Some(&(_, constant)) = CONSTANTS.iter().find(|constant| constant.0 == name) {
            self.emit(Op::Number(constant));
        } else if let Some(&(_, op)) = FUNCTIONS.iter().find(|function| function.0 == name) {
            if !self.eat("(") {
                return refuse(format!("`{name}` needs brackets: `{name}(...)`"));
            }
            let any_number = matches!(name, "min" | "max");
            let count = self.arguments(any_number.then_some(op))?;
            if count != op.operands() {
                let least = if any_number { "at least " } else { "" };
                let wanted = ["", "one value", "two values", "three values"][op.operands()];
                return refuse(format!("`{name}` takes {least}{wanted}, not {count}"));
            }
            self.emit(op);
        } else if table.is_some() {
            return refuse(format!("the table `{name}` needs its argument, as in `{name}(t)`"));
        } else if self.eat("(") {
            let tables = self.tables.iter().map(|table| table.name.as_str());
            let functions: Vec<_> = tables.chain(FUNCTIONS.iter().map(|function| function.0)).collect();
            return refuse(unknown("function", name, &functions));
        } else {
            let parameters: Vec<_> =
                self.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
            return refuse(unknown("name", name, &[&parameters, self.variables, &["pi", "e"]].concat()));
        }
        Ok(())
    }

    /// Reads to the closing bracket, and counts the values left once `fold` has joined all but the last.
    fn arguments(&mut self, fold: Option<Op>) -> Result<usize, SyntaxError> {
        let base = self.height;
        self.sum()?;
        while self.eat(",") {
            if let Some(op) = fold.filter(|_| self.height - base == 2) {
                self.emit(op);
            }
            self.sum()?;
        }
        self.close()?;
        Ok(self.height - base)
    }

    /// Appends an operation, and carries it out at once if its operands are numbers. A table may be unread yet.
    fn emit(&mut self, op: Op) {
        let first = self.program.len() - op.operands();
        let constant = op.operands() > 0
            && !matches!(op, Op::Table(_))
            && self.program[first..].iter().all(|op| matches!(op, Op::Number(_)));
        self.program.push(op);
        self.height = self.height + 1 - op.operands();
        if constant {
            let number = evaluate(&self.program[first..], [0.0; 3], &[]);
            self.program.truncate(first);
            self.program.push(Op::Number(number));
        }
    }

    fn close(&mut self) -> Parsed {
        if self.eat(")") { Ok(()) } else { Err(self.unexpected("an operator or `)`")) }
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        let span = self.next_character();
        let found = &self.text[span.clone()];
        let hint = match found.chars().next() {
            None => return SyntaxError::new(span, format!("expected {expected}, but the expression ends")),
            Some(',') => "; decimals take a point",
            Some('<' | '>' | '=') => {
                "; in place of a comparison, use `step(a - b)` or `if(a - b, then, else)`"
            }
            Some(c) if c == '(' || c.is_alphanumeric() => "; a product needs its `*`",
            Some(_) => "",
        };
        SyntaxError::new(span, format!("expected {expected}, found `{found}`{hint}"))
    }

    fn next_character(&self) -> Range<usize> {
        let start = self.text.len() - self.rest().len();
        start..self.text.ceil_char_boundary(start + 1)
    }

    fn rest(&self) -> &'a str {
        self.text[self.at..].trim_start()
    }

    fn eat(&mut self, token: &str) -> bool {
        let after = self.rest().strip_prefix(token);
        self.at = after.map_or(self.at, |after| self.text.len() - after.len());
        after.is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Range<usize> {
        let start = self.text.len() - self.rest().len();
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
        start..self.at
    }
}

type Operator = (&'static str, fn(f64, f64) -> f64);
