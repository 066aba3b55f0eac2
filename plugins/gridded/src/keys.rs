//! The keys of the `gridded` material and of the `sampled` horizon.

use lithowave_materials::REFERENCE_FREQUENCY;
use lithowave_sdk::{Key, Shape};

pub const MODEL: &[Key] = &[
    Key::required("vp", VALUE, "P speed, along the symmetry axis if there is one, m/s"),
    Key::required("vs", VALUE, "S speed, likewise; 0 is a fluid, m/s"),
    Key::required("rho", VALUE, "Density, kg/m3"),
    Key::optional("epsilon", VALUE, "Thomsen's epsilon; 0 if absent"),
    Key::optional("delta", VALUE, "Thomsen's delta, by its exact definition; 0 if absent"),
    Key::optional("gamma", VALUE, "Thomsen's gamma; 0 if absent"),
    Key::optional("tilt", VALUE, "The axis's angle from +z towards +x; 0 if absent, degrees"),
    Key::optional("azimuth", VALUE, "In 3D, the tilt's turn from +x to +y; 0 if absent, degrees"),
    Key::optional("qp", VALUE, "Quality factor of the P modulus; no loss if absent"),
    Key::optional("qs", VALUE, "Quality factor of the shear modulus; ignored in fluids"),
    REFERENCE_FREQUENCY,
    Key::optional("layout", LAYOUT, "The geometry of the files that have none of their own"),
    Key::optional(
        "interpolation",
        Shape::either(&[Shape::word("linear"), Shape::word("nearest")]),
        "How values between samples are found; linear if absent",
    ),
    OUTSIDE,
];

pub const HORIZON: &[Key] = &[
    Key::required("file", Shape::Path, "In 2D a CSV file with columns x and z; in 3D a raster"),
    BAND,
    VARIABLE,
    Key::optional("units", Shape::Text, "Of the heights: m, km or ft; if absent, the file's or m"),
    Key::optional("crs", Shape::Text, "A raster's reference system, in place of any of its own"),
    OUTSIDE,
];

const OUTSIDE: Key = Key::optional(
    "outside",
    Shape::either(&[Shape::word("error"), Shape::word("extend")]),
    "What happens where the domain reaches beyond the data; an error if absent",
);

const BAND: Key =
    Key::optional("band", Shape::Number, "A raster's band, from 1; needed if it has several");

const VARIABLE: Key =
    Key::optional("variable", Shape::Text, "A netCDF variable; needed if there are several");

const VALUE: Shape = Shape::either(&[Shape::Number, FILE]);

const FILE: Shape = Shape::map(&[
    Key::required("file", Shape::Path, "A raster, a netCDF file or raw binary"),
    BAND,
    VARIABLE,
    Key::optional("units", Shape::Text, "The values' units; if absent, the file's own or SI"),
    Key::optional("layout", LAYOUT, "This file's geometry, in place of any other"),
]);

const LAYOUT: Shape = Shape::map(&[
    Key::required("shape", PER_AXIS, "The number of samples along each axis"),
    Key::required(
        "fastest",
        Shape::either(&[Shape::Text, Shape::List(&Shape::Text)]),
        "The axis that varies fastest in the file; in 3D a list, from fastest to slowest",
    ),
    Key::required("origin", PER_AXIS, "The position of the first sample, m"),
    Key::required("spacing", PER_AXIS, "The steps between samples; x and y grow, z goes down, m"),
    Key::optional("sample_type", Shape::Text, "Raw files: f32 (if absent), f64, i16, u16 or i32"),
    Key::optional("byte_order", Shape::Text, "Raw files: little (if absent) or big"),
]);

const PER_AXIS: Shape = Shape::map(&[
    Key::required("x", Shape::Number, "Along x"),
    Key::optional("y", Shape::Number, "Along y; in 3D only"),
    Key::required("z", Shape::Number, "Along z"),
]);
