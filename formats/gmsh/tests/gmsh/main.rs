//! Meshes written by the tests in every encoding, whole and damaged.

mod damage;
mod fixture;
mod properties;
mod reading;
