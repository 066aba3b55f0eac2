//! Standard receivers.
