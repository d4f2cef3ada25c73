//! Random polygons, plates, water and sides, with automatic settings.

mod generator;
mod trial;

use rayon::prelude::*;
use trial::Figures;

/// A figure, and what it may be in any run. The median run takes 330 steps.
type Bound = (&'static str, fn(&Figures) -> f64, f64);

const BOUNDS: [Bound; 4] = [
    ("steps", |run| run.steps, 5000.0),
    ("steps with runaway speeds", |run| if run.is_forced { 0.0 } else { run.fast_steps }, 29.0),
    ("volume error", |run| run.volume_error, 1e-12),
    ("gain of energy", |run| run.gain, 0.01),
];

/// Runs the cases with these `numbers`, prints the figures, and fails with the text of each case that went wrong.
fn throw(numbers: impl IntoIterator<Item = u64>) {
    let numbers: Vec<_> = numbers.into_iter().collect();
    let count = numbers.len();
    let trial = |number| {
        let text = generator::numbered(number);
        let outcome =
            std::panic::catch_unwind(|| trial::run(&text)).unwrap_or_else(|_| Err("a panic".into()));
        let judged = outcome.and_then(|run| {
            match BOUNDS.iter().find(|bound| run.is_some_and(|run| bound.1(&run) > bound.2)) {
                Some((name, ..)) => Err(format!("{name} in {run:?}")),
                None => Ok(run),
            }
        });
        judged.map_err(|fault| format!("case {number}: {fault}\n{text}"))
    };
    let outcomes: Vec<_> = numbers.into_par_iter().map(trial).collect();
    let runs: Vec<Figures> = outcomes.iter().flatten().flatten().copied().collect();
    let faults: Vec<_> = outcomes.into_iter().filter_map(Result::err).collect();
    println!("\nrandom cases: {count} thrown, {} sound, {} faulty", runs.len(), faults.len());
    for (name, figure, bound) in BOUNDS {
        println!("  {name}: at most {:.2e}, against {bound:e}", runs.iter().map(figure).fold(0.0, f64::max));
    }
    println!(
        "  the remainder of energy rose by over 1% in {}",
        runs.iter().filter(|run| run.rise > 0.01).count()
    );
    println!(
        "  a gap in the budget of momentum was warned of in {}",
        runs.iter().filter(|run| run.has_gap).count()
    );
    println!("  liquid was forced through a gap in {}", runs.iter().filter(|run| run.is_forced).count());
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(runs.len() >= count * 95 / 100);
}

#[test]
fn random_cases_run() {
    throw(0..20);
}

/// Slits and niches at an open side, slivers at a moving solid, small pockets, and starts that are out of balance.
#[test]
fn awkward_random_cases_run() {
    throw([2053, 2308, 2628, 3149, 3157, 3186, 3897, 4018, 4284, 4309, 4410, 4722]);
}

/// Solids that slide on a film or strike the bed, void in slits, a drop on a plate, and chambers with no dry cell.
#[test]
fn random_cases_with_slits_run() {
    throw([495, 675, 2346, 4360, 4643, 5005, 5514, 5762, 6277, 6920, 7383, 7577, 7638, 8156, 9021, 9965]);
}

mod full {
    #[test]
    #[ignore = "slow; part of the full validation suite"]
    fn a_thousand_random_cases_run() {
        super::throw(0..1000);
    }
}

#[test]
#[ignore = "takes half an hour on two cores"]
fn ten_thousand_random_cases_run() {
    throw(0..10_000);
}
