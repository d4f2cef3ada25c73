//! The units after the figures of a message.

use std::fmt::Display;

/// The symbol of the unit of length, or nothing if it is unknown. Time is in seconds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Units<'a>(pub &'a str);

impl Units<'_> {
    /// Also for a place.
    pub fn length(self, figure: impl Display) -> String {
        self.after(figure, "")
    }

    /// A plane has one for each unit of its width.
    pub fn volume(self, figure: impl Display, is_round: bool) -> String {
        self.after(figure, if is_round { "³" } else { "²" })
    }

    pub fn speed(self, figure: impl Display) -> String {
        self.after(figure, "/s")
    }

    pub fn diffusivity(self, figure: impl Display) -> String {
        self.after(figure, "²/s")
    }

    fn after(self, figure: impl Display, rest: &str) -> String {
        if self.0.is_empty() { figure.to_string() } else { format!("{figure} {}{rest}", self.0) }
    }
}
