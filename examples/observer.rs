//! Runs a dam break that is built in code, and prints where its front is after every step.

use tailwater::case::{Domain, Liquid, Probe, Shape};
use tailwater::{Case, Event, Run, RunError};

fn main() -> Result<(), RunError> {
    let mut case = Case::new(Domain::new([0.0, 1.0], [0.0, 0.5], [64, 32]), 0.25);
    case.liquid.push(Liquid::new(Shape::Box { x: [0.0, 0.2], y: [0.0, 0.4] }));
    case.probes.push(Probe::Front { name: "front".into() });

    let summary = Run::new(&case, "out/observer").execute(|event| {
        if let Event::Step { report, probes, .. } = event {
            println!("t = {:.4} s: the front is at {:.3} m", report.time, probes[0]);
        }
    })?;
    println!("{:?} after {} steps", summary.status, summary.steps);
    Ok(())
}
