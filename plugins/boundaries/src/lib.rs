//! Standard boundaries.
