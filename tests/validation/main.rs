//! Flows with a known answer.
//!
//! `cargo test` runs the field tests and a coarse version of each validation case. The full suite prints
//! every figure beside its reference and redraws the plots in `docs/images/`:
//!
//! ```text
//! cargo test --release --test validation -- --ignored --nocapture full::
//! ```

mod air;
mod bodies;
mod capillary;
mod channels;
mod collapse;
mod conservation;
mod field;
mod films;
mod harness;
mod machinery;
mod probes;
mod random;
mod round;
mod sides;
mod slopes;
mod stretched;
mod structures;
mod supply;
mod viscous;
mod waves;

use harness::{Findings, Resolution};

/// Makes a quick test and a full, ignored one of each case.
macro_rules! suite {
    ($($module:ident :: $case:ident),+ $(,)?) => {
        mod coarse {
            $(#[test]
            fn $case() {
                super::Findings::collect(stringify!($case), super::Resolution::Coarse, super::$module::$case);
            })+
        }
        mod full {
            $(#[test]
            #[ignore = "slow; part of the full validation suite"]
            fn $case() {
                super::Findings::collect(stringify!($case), super::Resolution::Full, super::$module::$case);
            })+
        }
    };
}

suite![
    collapse::sluice_gate,
    collapse::dam_break,
    collapse::dam_break_grids,
    collapse::martin_moyce,
    collapse::dam_break_wall,
    collapse::reversed_vortex,
    capillary::capillary_wave,
    capillary::oscillating_drop,
    capillary::inviscid_drop,
    capillary::water_drop,
    capillary::resting_drop,
    capillary::sessile_drop,
    viscous::cavity,
    viscous::film,
    viscous::taylor_green,
    structures::thin_gate,
    structures::moving_lip,
    structures::drowned_gate,
    structures::weir,
    structures::bump,
    structures::sloshing_tank,
    conservation::solitary_wave,
    conservation::stokes_wave,
    conservation::thrown_blob,
    conservation::landing_spray,
    conservation::stagnation_void,
    slopes::sloping_duct,
    slopes::sloping_sheet,
    slopes::chute,
    slopes::inclined_gate,
    slopes::drop_on_slope,
    films::shallow_dam,
    films::dry_bed_front,
    films::thin_sheet_discharge,
    films::falling_film,
    stretched::stretched_still_water,
    stretched::stretched_waves,
    stretched::stretched_vortex,
    stretched::long_cells,
    stretched::refined_gate,
    round::round_drop,
    round::thread,
    round::round_tank,
    round::pipe,
    round::borda,
    supply::level_over_chute,
    supply::broad_crest,
    supply::ogee,
    supply::settling,
    supply::cylinder,
    waves::regular_waves,
    waves::waves_against_a_wall,
    waves::irregular_waves,
    waves::made_solitary_wave,
    waves::bar,
    waves::beach,
    channels::uniform_flow,
    channels::backwater,
    channels::hydraulic_jump,
    channels::stilling_basin,
    channels::backward_step,
    channels::unstirred_flows,
    channels::viscous_heap,
    air::slug,
    air::diving_bell,
    air::rising_bubble,
    air::sluice_gate_with_air,
    air::dam_break_with_air,
    bodies::carried_solid,
    bodies::piston,
    bodies::towed_cylinder,
    bodies::floating_boxes,
    bodies::tall_box,
    bodies::heaving_cylinder,
    bodies::radial_gate,
];
