//! Standard materials.
