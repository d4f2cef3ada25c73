//! Gathers the members' outcomes into `sweep.csv`, `sweep.svg`, `convergence.csv` and `sweep.json`.

use std::path::Path;

use serde_json::json;
use tailwater_output::{Plot, Style, csv_text, write_atomically};

use super::convergence::Convergence;
use super::folder::{Outcome, State, SweepFolder};
use super::member::{Member, Plan};
use crate::cli::Failure;
use crate::cli::text::{number, table};

/// The last columns of `sweep.csv`.
const OWN_COLUMNS: [&str; 5] = ["status", "reading", "steps", "folder", "note"];

#[derive(Clone)]
enum Cell {
    Text(String),
    /// A value as the user wrote it, which may be a negative number.
    Given(String),
    Figure(Option<f64>),
}

impl Cell {
    fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    fn in_csv(&self) -> String {
        match self {
            Self::Given(text) if text.parse::<f64>().is_ok() => text.clone(),
            Self::Text(text) | Self::Given(text) => csv_text(text),
            Self::Figure(figure) => figure.map_or(String::new(), |figure| format!("{figure:?}")),
        }
    }

    fn on_screen(&self) -> String {
        match self {
            Self::Text(text) | Self::Given(text) => text.clone(),
            Self::Figure(figure) => figure.map_or("-".into(), |figure| number(figure, 5)),
        }
    }
}

/// Writes the files, and returns what to show of them.
pub fn write(
    folder: &SweepFolder,
    plan: &Plan,
    outcomes: &[Outcome],
    plotted: Option<&str>,
) -> Result<String, Failure> {
    let mut paths = vec![folder.path("sweep.csv"), folder.path("sweep.svg")];
    let mut rows = results(plan, outcomes);
    save(&paths[0], &rows)?;
    // Scripts find the columns of the file by their names, so only the screen has a row of units.
    rows.insert(
        1,
        plan.headings.iter().chain(&plan.columns).map(|name| Cell::text(plan.unit(name))).collect(),
    );
    let mut text = on_screen(&rows);
    plot(plan, outcomes, plotted).save_svg(&paths[1])?;
    let convergence_path = folder.path("convergence.csv");
    match plan.grids {
        Some(grids) => {
            let rows = convergence(plan, outcomes, grids);
            save(&convergence_path, &rows)?;
            text += &on_screen(&rows);
            paths.push(convergence_path);
        }
        // One from an earlier sweep would be taken for this one's.
        None => drop(std::fs::remove_file(convergence_path)),
    }
    write_atomically(folder.path("sweep.json"), status(outcomes))?;
    Ok(format!(
        "{text}Wrote {}",
        paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ")
    ))
}

fn save(path: &Path, rows: &[Vec<Cell>]) -> Result<(), Failure> {
    let lines = rows.iter().map(|row| row.iter().map(Cell::in_csv).collect::<Vec<_>>().join(",") + "\n");
    Ok(write_atomically(path, lines.collect::<String>())?)
}

fn on_screen(rows: &[Vec<Cell>]) -> String {
    table(&rows.iter().map(|row| row.iter().map(Cell::on_screen).collect()).collect::<Vec<_>>()) + "\n\n"
}

fn with_unit(text: &str, separator: &str, unit: &str) -> String {
    if unit.is_empty() { text.into() } else { [text, unit].join(separator) }
}

/// The headings of the probes' columns in `sweep.csv`. A name that is taken there gets `probe_` before it.
pub fn probe_headings(plan: &Plan) -> Vec<String> {
    let is_reserved = |name: &String| OWN_COLUMNS.contains(&name.as_str()) || plan.headings.contains(name);
    let mut headings = plan.columns.clone();
    for n in (0..headings.len()).filter(|&n| is_reserved(&plan.columns[n])) {
        let mut heading = headings[n].clone();
        while headings.contains(&heading) {
            heading.insert_str(0, "probe_");
        }
        headings[n] = heading;
    }
    headings
}

/// For scripts: whether every member has been run to an end, and how many are in each state.
fn status(outcomes: &[Outcome]) -> String {
    let is_complete = !outcomes.iter().any(|outcome| outcome.state.is_undone());
    let mut status = json!({ "format_version": 1, "complete": is_complete, "members": outcomes.len() });
    for state in State::ALL {
        status[state.name()] = outcomes.iter().filter(|outcome| outcome.state == state).count().into();
    }
    format!("{status:#}\n")
}

fn results(plan: &Plan, outcomes: &[Outcome]) -> Vec<Vec<Cell>> {
    let header = plan.headings.iter().cloned().chain(probe_headings(plan)).map(Cell::Text);
    let mut rows = vec![header.chain(OWN_COLUMNS.map(Cell::text)).collect()];
    rows.extend(plan.members.iter().zip(outcomes).map(|(member, outcome)| {
        let reading = match outcome.state {
            State::Finished if outcome.is_averaged => "mean",
            State::Finished => "final",
            _ => "",
        };
        let steps = outcome.steps.map_or(String::new(), |steps| steps.to_string());
        let folder =
            if outcome.state == State::Refused { String::new() } else { format!("members/{}", member.name) };
        let values = member.values.iter().cloned().map(Cell::Given);
        let probes = plan.columns.iter().map(|column| Cell::Figure(outcome.probe(column)));
        values
            .chain(probes)
            .chain([outcome.state.name(), reading, &steps, &folder, &outcome.note].map(Cell::text))
            .collect()
    }));
    rows
}

/// A row for each probe and combination, from its three finest grids.
fn convergence(plan: &Plan, outcomes: &[Outcome], grids: usize) -> Vec<Vec<Cell>> {
    let varied = plan.headings.len() - 1;
    let own = ["probe", "finest", "order", "extrapolated", "gci", "convergence", "unit"].map(Cell::text);
    let mut rows = vec![plan.headings[..varied].iter().map(Cell::text).chain(own).collect()];
    for (members, outcomes) in plan.members.chunks(grids).zip(outcomes.chunks(grids)) {
        for column in &plan.columns {
            let point = |n: usize| Some([members[n].cell_size()?, outcomes[n].probe(column)?]);
            let finest = || Some([point(grids - 3)?, point(grids - 2)?, point(grids - 1)?]);
            let found = finest().filter(|[a, b, c]| a[0] > b[0] && b[0] > c[0]).map(Convergence::of);
            let figures = match found {
                Some(Convergence::Monotone { order, extrapolated, index }) => {
                    [order, extrapolated, index].map(Some)
                }
                _ => [None; 3],
            };
            let mut row: Vec<_> = members[0].values[..varied].iter().cloned().map(Cell::Given).collect();
            row.extend([Cell::text(column), Cell::Figure(outcomes[grids - 1].probe(column))]);
            row.extend(figures.map(Cell::Figure));
            row.push(Cell::text(
                found.map_or("unknown: it needs three different grids to finish", Convergence::verdict),
            ));
            row.push(Cell::text(plan.unit(column)));
            rows.push(row);
        }
    }
    rows
}

/// One column against the first thing that varies, with a line for each combination of the others.
fn plot(plan: &Plan, outcomes: &[Outcome], column: Option<&str>) -> Plot {
    let is_grid_study = plan.grids.is_some() && plan.headings.len() == 1;
    let place =
        |member: &Member| if is_grid_study { member.cell_size() } else { first_number(&member.values[0]) };
    let mut places: Vec<_> = plan.members.iter().filter_map(place).map(f64::to_bits).collect();
    places.dedup();
    let mut firsts: Vec<_> = plan.members.iter().map(|member| member.values[0].as_str()).collect();
    firsts.dedup();
    // Values that no number tells apart, such as Auto and Limited, are counted.
    let is_numeric = places.len() == firsts.len();
    let x_label = match is_numeric {
        true if is_grid_study => with_unit("cell size", ", ", plan.length),
        true => with_unit(&plan.headings[0], ", ", plan.unit(&plan.headings[0])),
        false => (1..).zip(&firsts).map(|(n, value)| format!("{n}: {value}")).collect::<Vec<_>>().join(", "),
    };

    let mut lines: Vec<(String, Vec<[f64; 2]>)> = Vec::new();
    for (member, outcome) in plan.members.iter().zip(outcomes) {
        let count = || firsts.iter().position(|&value| value == member.values[0]).map(|n| n as f64 + 1.0);
        let x = if is_numeric { place(member) } else { count() };
        let y = column.map_or(outcome.steps.map(|steps| steps as f64), |column| outcome.probe(column));
        let others = plan.headings.iter().zip(&member.values).skip(plan.leading);
        let others: Vec<_> = others.map(|(path, value)| with_unit(value, " ", plan.unit(path))).collect();
        let (name, point) = (others.join(", "), [x, y].map(|value| value.unwrap_or(f64::NAN)));
        match lines.iter_mut().find(|(known, _)| *known == name) {
            Some((_, points)) => points.push(point),
            None => lines.push((name, vec![point])),
        }
    }
    let style = if is_numeric { Style::LineAndMarkers } else { Style::Markers };
    lines.into_iter().fold(
        Plot::new(
            &plan.title,
            &x_label,
            &column.map_or("steps".into(), |column| with_unit(column, ", ", plan.unit(column))),
        ),
        |plot, (name, mut points)| {
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            plot.series(&name, style, points)
        },
    )
}

/// The 120 of `(120, 40)` or the 0.05 of `Blend(0.05)`.
fn first_number(value: &str) -> Option<f64> {
    value.split(|c: char| c.is_whitespace() || "()[],:".contains(c)).find_map(|word| word.parse().ok())
}
