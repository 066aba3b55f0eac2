//! The `gridded` material and the `sampled` horizon as a survey meets them, on files that the tests write.

mod archives;
mod arrays;
mod derived;
mod fixture;
mod fluids;
mod maps;
mod netcdf;
mod plausibility;
mod profiles;
mod published;
mod rasters;
mod raw;
mod samples;
#[path = "../../../../formats/segy/tests/foreign/fixture.rs"]
mod segy;
mod tomography;
mod traces;
mod turned;
mod windows;
