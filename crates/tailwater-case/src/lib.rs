//! Reads and checks Tailwater case files.
