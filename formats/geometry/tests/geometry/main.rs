//! Seeded files that are written here and read back, damaged files, and other people's files.

mod damage;
mod fixture;
mod map;
mod published;
mod reading;
mod relations;
