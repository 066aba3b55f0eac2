//! Grounds whose interfaces are known exactly.

mod exact;
mod grids;
mod ground;
mod media;
