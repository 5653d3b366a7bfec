//! The limits on one request. They are far above real use, and bound its time and memory.

/// Sources times destinations of a table.
pub const TABLE_CELLS: usize = 25_000_000;
/// Via points of a route.
pub const VIA_POINTS: usize = 1_000;
/// Candidates named in the error for an ambiguous stop.
pub const CANDIDATES: usize = 10;
