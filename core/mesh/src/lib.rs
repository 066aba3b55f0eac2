//! Simplex meshes: topology, geometry, meshing and point location.
