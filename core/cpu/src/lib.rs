//! The vectorised, threaded CPU backend.
