//! Standard sources.
