//! Which step limits a table or a legend shows.
//!
//! Those of the first release belong to every flow. Each later one belongs to optional physics, and is shown only
//! if the case has that physics or the limit has had a rate.

use tailwater_solver::{Setup, Solid, Turbulence};
use tailwater_stability::Limit;

/// Whether `limit` came after those of the first release.
pub(crate) fn is_optional(limit: Limit) -> bool {
    limit.code() > Limit::VolumeFraction.code()
}

/// The optional limits whose physics `setup` has. One that is not named here still shows once it has a rate.
pub fn optional_limits(setup: &Setup) -> Vec<Limit> {
    let present = [
        (Limit::Turbulence, setup.turbulence != Turbulence::Laminar),
        (Limit::GasSpring, setup.air.is_some()),
        (Limit::Body, setup.solids.iter().any(Solid::displaces)),
    ];
    present.into_iter().filter_map(|(limit, is_present)| is_present.then_some(limit)).collect()
}

/// The limits of every flow, and the optional ones that `apply`, in the order of their codes.
pub fn shown_limits(apply: impl Fn(Limit) -> bool) -> Vec<Limit> {
    Limit::ALL.iter().copied().filter(|&limit| !is_optional(limit) || apply(limit)).collect()
}
