//! Every figure in a message has the unit of its case.

use crate::desk::{Desk, assert_has};

/// Checks that each of the `labels` is in `text`, and that a figure and then its unit follow it there.
#[track_caller]
fn assert_units(text: &str, labels: &[(&str, &str)]) {
    for (label, unit) in labels {
        assert_has(text, &[label]);
        for rest in text.split(label).skip(1) {
            let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "(-.e, )".contains(c));
            let word = after.split([' ', ',', ':', ';', '.', ')', '\n']).next();
            assert_eq!(word, Some(*unit), "after `{label}` in:\n{text}");
        }
    }
}

#[test]
fn a_diagnosis_has_units_and_its_remedies_have_none() {
    let desk = Desk::new();
    desk.run("new sluice_gate_unstable", 0);
    let printed = desk.run("sluice_gate_unstable.ron --set time.end=0.07 --set output.fields=false", 0);
    for text in [printed.out, printed.err] {
        let diffusivities =
            ["D_ux = ", "D_vx = ", "it gives ", "against ", "viscosity and "].map(|label| (label, "ft²/s"));
        assert_units(&text, &diffusivities);
        assert_units(&text, &[("t = ", "s"), ("near ", "ft"), ("sawtooth of ", "ft/s"), ("one of ", "ft/s")]);
        assert_has(&text, &["--set 'fluid.kinematic_viscosity=0.011'"]);
    }
}

#[test]
fn warnings_and_errors_have_units() {
    let desk = Desk::new();
    let printed = desk.run("column.ron --set time.step=Fixed(0.02) --quiet", 3);
    assert_units(&printed.err, &[("t = ", "s"), ("fixed step ", "s"), ("limit at ", "m"), ("near ", "m")]);

    let channel = "column.ron --set units=Feet --set boundaries=(left:Inflow(discharge:0.1),right:Outflow) \
                   --set liquid=[(shape:Below(0.2),velocity:(0.5,0))] --set time.end=2 --quiet";
    assert_units(&desk.run(channel, 0).err, &[("boundaries.right is ", "ft")]);

    let overfilled = "column.ron --set boundaries.left=Inflow(discharge:\"if(t-0.1,1,0)\") --set liquid.0.shape=Below(1) --quiet";
    assert_units(&desk.run(overfilled, 1).err, &[("t = ", "s"), ("the cell at ", "m")]);
}

#[test]
fn check_has_units() {
    let solids = "solids=[(shape:Box(x:(0.5,0.6),y:(0.05,1))),\
                  (shape:Polygon([(0.25,0.1),(0.4,0.1),(0.4,0.4),(0.33,0.4),(0.33,0.5),(0.328,0.5),(0.328,0.4),(0.25,0.4)]))]";
    let line = format!(
        "check column.ron --set units=Feet --set {solids} --set advection=Blend(0.01) --set time.step=Fixed(0.0005)"
    );
    let labels = [
        ("Speed             about ", "ft/s"),
        ("gap at ", "ft"),
        ("through it near ", "ft"),
        ("a viscosity of ", "ft²/s"),
    ];
    assert_units(&Desk::new().run(&line, 0).out, &labels);
}
