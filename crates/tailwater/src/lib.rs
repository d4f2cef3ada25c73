//! The run loop of Tailwater.
