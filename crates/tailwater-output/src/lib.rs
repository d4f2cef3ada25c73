//! Writes the results of a Tailwater run: VTK, tables, checkpoints, pictures and the report.
