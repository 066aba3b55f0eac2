//! A survey's folder, the files in it, and what the tests ask of a material.

use std::path::PathBuf;

use gdal::raster::Buffer;
use gdal::{Dataset, DriverManager, GeoTransform};
use lithowave_host::Sandbox;
use lithowave_sdk::{AnyHorizon, AnyMaterial, Bounds, Point, Properties, Site};
use tempfile::TempDir;

/// The samples of [`SECTION`] and [`VOLUME`] along each axis, in the order stored.
pub const X: [f64; 4] = [100.0, 120.0, 140.0, 160.0];
pub const Y: [f64; 2] = [-40.0, 0.0];
pub const Z: [f64; 3] = [-10.0, -20.0, -30.0];

/// Domains that those samples' cells fill exactly.
pub const SECTION: Bounds = Bounds { low: [90.0, 0.0, -35.0], high: [170.0, 0.0, -5.0] };
pub const VOLUME: Bounds = Bounds { low: [90.0, -60.0, -35.0], high: [170.0, 20.0, -5.0] };

/// The layout of a section that is written row by row.
pub const ROWS: &str =
    "{shape: {x: 4, z: 3}, fastest: x, origin: {x: 100, z: -10}, spacing: {x: 20, z: 10}}";

/// A linear vp whose samples are exact in single precision.
pub fn ramp([x, y, z]: Point) -> f64 {
    2500.0 + 1.5 * x + 0.75 * y - 7.0 * z
}

/// A field on the product of some axes, each with its direction, the fastest first.
pub fn tabulate(axes: &[(usize, &[f64])], field: impl Fn(Point) -> f64) -> Vec<f64> {
    let mut points = vec![[0.0; 3]];
    for &(direction, coordinates) in axes {
        let moved = |c: f64, mut point: Point| {
            point[direction] = c;
            point
        };
        points =
            coordinates.iter().flat_map(|&c| points.iter().map(move |&p| moved(c, p))).collect();
    }
    points.into_iter().map(field).collect()
}

/// A field on the section's samples, row by row.
pub fn rows(field: impl Fn(Point) -> f64) -> Vec<f64> {
    tabulate(&[(0, &X), (2, &Z)], field)
}

/// Little-endian single precision.
pub fn floats(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect()
}

/// `count` coordinates in even steps.
pub fn steps(first: f64, step: f64, count: u32) -> Vec<f64> {
    (0..count).map(|n| first + step * f64::from(n)).collect()
}

/// An entry with `vp` on line 2, constant vs and rho, and more keys from line 5.
pub fn with_vp(vp: &str, more: &str) -> String {
    format!("type: gridded\nvp: {vp}\nvs: 1100\nrho: 2150\n{more}")
}

pub struct Survey {
    pub sandbox: Sandbox,
    folder: TempDir,
}

impl Survey {
    pub fn new(domain: Bounds) -> Self {
        let folder = TempDir::new().unwrap();
        let mut sandbox =
            Sandbox::new([lithowave_gridded::plugin(), lithowave_materials::plugin()], domain)
                .unwrap();
        sandbox.folder = folder.path().into();
        Self { sandbox, folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn write_raw(&self, name: &str, values: &[f64]) {
        self.write(name, floats(values));
    }

    /// Writes bands of 4 by 3. The file is complete once the dataset is dropped.
    pub fn write_tiff(&self, name: &str, frame: Option<GeoTransform>, values: &[f64]) -> Dataset {
        self.write_bands(name, frame, (X.len(), Z.len()), values)
    }

    pub fn write_bands(
        &self,
        name: &str,
        frame: Option<GeoTransform>,
        size: (usize, usize),
        values: &[f64],
    ) -> Dataset {
        let bands = values.chunks(size.0 * size.1);
        let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
        let mut dataset = driver
            .create_with_band_type::<f32, _>(self.path(name), size.0, size.1, bands.len())
            .unwrap();
        if let Some(frame) = frame {
            dataset.set_geo_transform(&frame).unwrap();
        }
        for (number, band) in (1..).zip(bands) {
            let mut buffer = Buffer::new(size, band.to_vec());
            dataset.rasterband(number).unwrap().write((0, 0), size, &mut buffer).unwrap();
        }
        dataset
    }

    #[track_caller]
    pub fn material(&self, yaml: &str) -> AnyMaterial {
        self.sandbox.material(yaml).unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    pub fn assert_error(&self, yaml: &str, line: u32, causes: &[&str]) {
        let error = self.sandbox.material(yaml).err().expect("an error");
        assert_eq!(error.place().and_then(|place| place.line()), Some(line), "{error}");
        assert!(causes.iter().all(|cause| error.message().contains(cause)), "{error}");
    }

    /// Asserts that the entry is accepted, and that there has been a warning of each cause and no other.
    #[track_caller]
    pub fn assert_warns(&mut self, yaml: &str, causes: &[&str]) -> AnyMaterial {
        self.sandbox.journal = Default::default();
        let (material, warnings) = (self.material(yaml), self.sandbox.journal.warnings());
        let are_named = warnings.iter().zip(causes).all(|(w, cause)| w.message().contains(cause));
        assert!(are_named && warnings.len() == causes.len(), "{warnings:?}");
        material
    }

    #[track_caller]
    pub fn horizon(&self, yaml: &str) -> AnyHorizon {
        self.sandbox.horizon(yaml).unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    pub fn assert_no_horizon(&self, yaml: &str, causes: &[&str]) {
        let error = self.sandbox.horizon(yaml).err().expect("an error").to_string();
        assert!(causes.iter().all(|cause| error.contains(cause)), "{error}");
    }

    /// Asserts that the entry's vp is [`ramp`], on and between the samples.
    #[track_caller]
    pub fn assert_ramp(&self, yaml: &str) {
        let material = self.material(yaml);
        let y = if self.sandbox.setting.domain == VOLUME { -13.0 } else { 0.0 };
        for point in
            [[100.0, 0.0, -10.0], [160.0, 0.0, -30.0], [107.0, y, -28.5], [151.0, y, -12.0]]
        {
            assert_speeds(&material, point, [ramp(point), 1100.0, 2150.0]);
        }
    }
}

pub fn sample(material: &AnyMaterial, position: Point) -> Properties {
    let mut properties = [Properties::default()];
    material.sample(&[Site { position, depth: 0.0, region: 0 }], &mut properties).unwrap();
    properties[0]
}

/// vp, vs and rho at a point.
pub fn speeds(material: &AnyMaterial, point: Point) -> [f64; 3] {
    let Properties { density, stiffness, .. } = sample(material, point);
    let [vp, vs] = [2, 4].map(|i| (stiffness.0[i][i] / density).sqrt());
    [vp, vs, density]
}

#[track_caller]
pub fn assert_speeds(material: &AnyMaterial, point: Point, expected: [f64; 3]) {
    assert_speeds_within(1e-12, material, point, expected);
}

/// For values that single precision has rounded.
#[track_caller]
pub fn assert_rounded(material: &AnyMaterial, point: Point, expected: [f64; 3]) {
    assert_speeds_within(2.0 * f64::from(f32::EPSILON), material, point, expected);
}

#[track_caller]
fn assert_speeds_within(share: f64, material: &AnyMaterial, point: Point, expected: [f64; 3]) {
    let found = speeds(material, point);
    let is_close = (0..3).all(|i| (found[i] - expected[i]).abs() <= share * expected[i]);
    assert!(is_close, "at {point:?}: {found:?}, not {expected:?}");
}

#[track_caller]
pub fn assert_height(horizon: &AnyHorizon, [x, y]: [f64; 2], expected: f64, tolerance: f64) {
    let found = horizon.height(x, y).unwrap();
    assert!((found - expected).abs() <= tolerance, "at {x}, {y}: {found}, not {expected}");
}
