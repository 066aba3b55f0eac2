//! NumPy arrays, which know their shape but not what it means.

use lithowave_arrays::{describe_sizes, npy};

use super::array::Geometry;
use super::{Array, Outcome, Request, raw};

pub fn array(request: &Request) -> Outcome<Array> {
    let npy::Array { storage, is_fortran_order } = npy::open(request.path)?;
    // Saving a transposed array changes its order unseen, so there `fastest` could mean either end.
    let layout = request.layout;
    if !layout.has_order() || is_fortran_order && !layout.names_indices {
        let mut shape = storage.sizes().to_vec();
        if !is_fortran_order {
            shape.reverse();
        }
        let example = if shape.len() == 2 { "[z, x]" } else { "[x, y, z]" };
        return Err(format!(
            "its shape is {}; give a `layout` that names those indices, as in `axes: {example}`",
            describe_sizes(&shape)
        )
        .into());
    }
    Ok(Array { is_fortran_order, ..raw::stored(storage, Ok(Geometry::default())) })
}
