//! Reference systems: which one a raster is in, and the way to it from the survey's.

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use crate::file::Outcome;

/// Reads `AUTHORITY:CODE`, a PROJ string or WKT. Left to itself, GDAL would take any other text for
/// a file's name or a URL, and open it.
pub fn parse(text: &str) -> Outcome<SpatialRef> {
    let text = text.trim();
    let crs = match text.split_once(':') {
        _ if text.starts_with('+') => SpatialRef::from_proj4(text).ok(),
        _ if text.contains('[') => SpatialRef::from_wkt(text).ok(),
        Some((authority, code)) if [authority, code].into_iter().all(is_word) => {
            // Of a compound such as EPSG:32632+5773, only the horizontal part matters.
            let code = code.split('+').next().unwrap_or(code);
            let urn = format!("urn:ogc:def:crs:{}::{code}", authority.to_uppercase());
            SpatialRef::from_definition(&urn).ok()
        }
        _ => None,
    };
    let forms = "a code such as EPSG:32632, a PROJ string or WKT";
    Ok(crs.ok_or_else(|| format!("`{text}` is no known reference system; write {forms}"))?)
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_+".contains(c))
}

pub fn is_in_metres(crs: &SpatialRef) -> bool {
    !crs.is_geographic() && crs.linear_units() == 1.0
}

/// The transform from the survey's x and y to a raster's, unless they are the same. `survey` is
/// `domain.crs`, which may be empty.
pub fn transform(survey: &str, raster: &SpatialRef) -> Outcome<Option<CoordTransform>> {
    if survey.is_empty() && !is_in_metres(raster) {
        let name = raster.name().unwrap_or_default();
        let kind = if raster.is_geographic() { "geographic" } else { "not in metres" };
        return Err(format!(
            "its coordinates are {kind} ({name}), so it needs a `domain.crs` to be reprojected \
             to, such as the site's UTM zone"
        )
        .into());
    }
    // A local system says nothing of where on earth it is.
    if survey.is_empty() || raster.is_local() {
        return Ok(None);
    }
    let own = parse(survey).map_err(|cause| format!("it needs `domain.crs`, but {cause}"))?;
    if !own.is_projected() || !is_in_metres(&own) {
        return Err(
            format!("`domain.crs` must be a projection in metres, and {survey} is not").into()
        );
    }
    // Many systems put north first. Surveys and geotransforms never do.
    let [from, to] = [own, raster.clone()].map(|mut crs| {
        crs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        crs
    });
    if from == to {
        return Ok(None);
    }
    let transform = CoordTransform::new(&from, &to);
    Ok(Some(transform.map_err(|_| format!("it cannot be reprojected to {survey}"))?))
}
