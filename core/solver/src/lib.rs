//! The discrete wave problem, its time stepping and the backend interface.
