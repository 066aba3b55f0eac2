//! The `gridded` material and the `sampled` horizon as a survey meets them, on files that the tests write.

mod fixture;
mod fluids;
mod maps;
mod netcdf;
mod profiles;
mod rasters;
mod raw;
mod samples;
