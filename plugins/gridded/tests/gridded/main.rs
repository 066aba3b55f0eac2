//! The `gridded` material as a survey meets it, on files that the tests write.

mod fixture;
mod fluids;
mod netcdf;
mod rasters;
mod raw;
mod samples;
