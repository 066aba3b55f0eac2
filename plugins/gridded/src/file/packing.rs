//! How the numbers that a file stores become values, and which of them stand for none.

use gdal::raster::{GdalDataType, MDArray, RasterBand};

/// What netCDF leaves in floating-point cells that were never written.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// value = scale × stored + offset.
pub struct Packing {
    scale: f64,
    offset: f64,
    /// The stored numbers that mean no-data.
    markers: Vec<f64>,
    /// The least and the greatest that are data.
    valid: [f64; 2],
    /// Whether that range is of the values, and not of the stored numbers.
    is_range_unpacked: bool,
}

impl Packing {
    pub fn of_band(band: &RasterBand) -> Self {
        Self::new(band.scale(), band.offset(), band.no_data_value())
    }

    /// A coordinate variable may have no gaps, and its `valid_range` is often careless.
    pub fn of_coordinates(array: &MDArray) -> Self {
        let number = |name| numbers(array, name).first().copied();
        Self::new(number("scale_factor"), number("add_offset"), array.no_data_value_as_double())
    }

    /// By section 2.5.1 of the CF conventions. GDAL reports only one of a variable's markers.
    pub fn of_variable(array: &MDArray) -> Self {
        let mut packing = Self::of_coordinates(array);
        packing.markers.extend(numbers(array, "missing_value"));
        packing.markers.push(DEFAULT_FILL);
        let limit = |name, end: usize| numbers(array, name).first().copied().unwrap_or(ANY[end]);
        let range = numbers(array, "valid_range").try_into();
        let [least, most] = range.unwrap_or([limit("valid_min", 0), limit("valid_max", 1)]);
        packing.valid = if least <= most { [least, most] } else { ANY };
        // Against the conventions, some packed integers have a range in floating point, of the values.
        let is_float = |kind| GdalDataType::try_from(kind).is_ok_and(|kind| kind.is_floating());
        let mut limits = ["valid_range", "valid_min", "valid_max"].into_iter();
        packing.is_range_unpacked = !is_float(array.datatype().numeric_datatype())
            && limits.any(|name| {
                array
                    .attribute(name)
                    .is_ok_and(|limit| is_float(limit.datatype().numeric_datatype()))
            });
        packing
    }

    fn new(scale: Option<f64>, offset: Option<f64>, marker: Option<f64>) -> Self {
        Self {
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
            markers: marker.into_iter().collect(),
            valid: ANY,
            is_range_unpacked: false,
        }
    }

    /// No-data is NaN.
    pub fn unpack(&self, stored: f64) -> f64 {
        let value = self.scale * stored + self.offset;
        // Files often declare in double precision what they store in single.
        let [least, most] = self.valid.map(|limit| limit as f32);
        let judged = if self.is_range_unpacked { value } else { stored } as f32;
        let is_marker = self.markers.iter().any(|&marker| marker as f32 == stored as f32);
        if is_marker || judged < least || judged > most { f64::NAN } else { value }
    }
}

/// An attribute's numbers, which some programs write as text.
fn numbers(array: &MDArray, name: &str) -> Vec<f64> {
    match array.attribute(name) {
        Ok(attribute) if attribute.datatype().class().is_numeric() => attribute.read_as_f64_array(),
        Ok(attribute) if attribute.datatype().class().is_string() => {
            attribute.read_as_string().split([',', ' ']).filter_map(|n| n.parse().ok()).collect()
        }
        _ => Vec::new(),
    }
}
