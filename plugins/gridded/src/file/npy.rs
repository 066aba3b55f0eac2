//! NumPy's and MATLAB's arrays, which know their shape but not what it means.

use lithowave_arrays::{describe_sizes, mat, npy, npz};
use lithowave_sdk::Dimension;

use super::array::Geometry;
use super::{Array, Outcome, Request, raw, starts_with};

pub fn array(request: &Request) -> Outcome<Array> {
    indexed(npy::open(request.path)?, request)
}

/// Nothing, unless the file is an `.npz` or a `.mat` archive.
pub fn from_archive(request: &Request) -> Outcome<Option<Array>> {
    let open = match request.path {
        path if starts_with(path, npz::MAGIC)? => npz::open,
        path if starts_with(path, mat::MAGIC)? => mat::open,
        _ => return Ok(None),
    };
    // The samples around the domain need room too.
    let most_bytes = lithowave_sdk::memory_limit(1) / 2.0;
    indexed(open(request.path, request.variable, most_bytes)?, request).map(Some)
}

fn indexed(
    npy::Array { storage, is_fortran_order }: npy::Array,
    request: &Request,
) -> Outcome<Array> {
    with_named_axes(
        Array { is_fortran_order, ..raw::stored(storage, Ok(Geometry::default())) },
        request,
    )
}

/// The array, if the layout says what its indices are.
pub fn with_named_axes(array: Array, request: &Request) -> Outcome<Array> {
    // Saving a transposed array changes its order unseen, so there `fastest` could mean either end.
    if request.layout.has_order() && (request.layout.names_indices || !array.is_fortran_order) {
        return Ok(array);
    }
    let example = if request.dimension == Dimension::Two { "[z, x]" } else { "[x, y, z]" };
    let shape: Vec<_> = array.places_by_index().map(|place| array.sizes[place]).collect();
    Err(format!(
        "its shape is {}; give a `layout` that names those indices, as in `axes: {example}`",
        describe_sizes(&shape)
    )
    .into())
}
