//! Standard gridded.
