//! From a file's horizontal coordinates to the survey's x and y.

use crate::projection::Projection;

/// What a file's horizontal coordinates are. The formats do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// Longitude and latitude on WGS 84.
    Degrees,
    /// The survey's own x and y.
    Metres,
}

impl Coordinates {
    /// The choices by name.
    pub const NAMES: [(&str, Self); 2] = [("degrees", Self::Degrees), ("metres", Self::Metres)];
}

/// The way from a file's coordinates to the survey's. Its errors are causes, in words.
pub struct Map {
    /// Unless the file is in metres.
    projection: Option<Projection>,
}

impl Map {
    /// The map for a file's `points`, east first. Unless it is `stated`, they are degrees if all
    /// of them could be. `crs` is the survey's: an EPSG code, a PROJ string or nothing.
    pub fn new(
        stated: Option<Coordinates>,
        crs: &str,
        mut points: impl Iterator<Item = [f64; 2]>,
    ) -> Result<Self, String> {
        let is_in_degrees = match stated {
            Some(coordinates) => coordinates == Coordinates::Degrees,
            None => points.all(|point| point.iter().all(|angle| angle.abs() <= 360.0)),
        };
        if !is_in_degrees {
            return Ok(Self { projection: None });
        }
        if crs.is_empty() {
            return Err(
                "longitudes and latitudes need a `domain.crs`, such as the site's UTM zone; \
                        if these are x and y, say `coordinates: metres`"
                    .into(),
            );
        }
        Ok(Self { projection: Some(Projection::new(crs)?) })
    }

    /// A point's x and y.
    pub fn place(&self, point @ [longitude, latitude]: [f64; 2]) -> Result<[f64; 2], String> {
        let Some(projection) = &self.projection else { return Ok(point) };
        if latitude.abs() > 90.0 {
            return Err(format!("the latitude is {latitude}; is it swapped with the longitude?"));
        }
        let longitude = (longitude + 180.0).rem_euclid(360.0) - 180.0;
        let beyond =
            || format!("latitude {latitude}, longitude {longitude} is beyond `domain.crs`");
        projection.apply([longitude, latitude]).ok_or_else(beyond)
    }

    /// The direction of true north at a point, in degrees clockwise from +y.
    pub fn north(&self, [east, north]: [f64; 2]) -> Result<f64, String> {
        if self.projection.is_none() {
            return Ok(0.0);
        }
        let [from, to] =
            [-1e-4, 1e-4].map(|step| self.place([east, (north + step).clamp(-90.0, 90.0)]));
        let (from, to) = (from?, to?);
        Ok((to[0] - from[0]).atan2(to[1] - from[1]).to_degrees())
    }
}
