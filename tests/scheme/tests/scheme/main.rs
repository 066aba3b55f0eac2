//! The scheme against exact solutions and identities, and the CPU backend against the plain one.

mod clock;
mod convergence;
mod curved;
mod parity;
mod stability;
