//! netCDF variables that hold a record a sample, as SeisSol's ASAGI files do: {rho, mu, lambda}.
//!
//! GDAL's Rust interface reads plain numbers only, so each member is seen through a virtual array
//! that is described here, and that names no file but the one already opened.

use std::ops::Range;
use std::path::Path;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::array::Reader;
use super::{Outcome, Request, netcdf, room_for};
use crate::quantity::Quantity;

/// Reads the member that is named, or else that which is called as the quantity is. Failing that, a
/// speed comes from the density and Lamé's constants. `sizes` are the fastest first.
pub fn reader(
    request: &Request,
    variable: &str,
    named: Option<&str>,
    sizes: &[usize],
) -> Outcome<Box<dyn Reader>> {
    let open = |member: &str| Member::open(request.path, variable, member, sizes);
    let (quantity, name) = (request.quantity, named.unwrap_or(request.quantity.key()));
    if let Some(member) = open(name) {
        return Ok(Box::new(move |window: &[_], samples: &mut Vec<_>| {
            member.for_each(window, |value| samples.push(value as f32))
        }));
    }
    let missing = || {
        format!(
            "the records of `{variable}` have no `{name}`; name one as `variable: {variable}.NAME`"
        )
    };
    let modulus: &[(&str, f64)] = match (quantity, named) {
        (Quantity::Vp, None) => &[("lambda", 1.0), ("mu", 2.0)],
        (Quantity::Vs, None) => &[("mu", 1.0)],
        _ => return Err(missing().into()),
    };
    let terms = modulus.iter().map(|&(name, weight)| Some((open(name)?, weight)));
    let (terms, rho) = terms.collect::<Option<Vec<_>>>().zip(open("rho")).ok_or_else(missing)?;
    Ok(Box::new(move |window: &[Range<usize>], samples: &mut Vec<f32>| {
        let mut moduli = room_for(&window.iter().map(Range::len).collect::<Vec<_>>())?;
        moduli.resize(window.iter().map(Range::len).product(), 0.0);
        for (member, weight) in &terms {
            let mut sums = moduli.iter_mut();
            member.for_each(window, |value| {
                sums.next().into_iter().for_each(|sum| *sum += weight * value)
            })?;
        }
        let mut moduli = moduli.into_iter();
        rho.for_each(window, |rho| samples.extend(moduli.next().map(|m| (m / rho).sqrt() as f32)))
    }))
}

struct Member(Dataset);

impl Member {
    /// Nothing, if the records have no number of this name.
    fn open(path: &Path, variable: &str, member: &str, sizes: &[usize]) -> Option<Self> {
        if !member.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return None;
        }
        let dimension = |(n, size)| format!(r#"<Dimension name="d{n}" size="{size}"/>"#);
        let dimensions: String = sizes.iter().rev().enumerate().map(dimension).collect();
        let (file, variable) = (escaped(path.to_str()?), escaped(variable));
        let description = format!(
            r#"<VRTDataset><Group name="/"><Array name="member">
                 <DataType>Float64</DataType>{dimensions}
                 <Source>
                   <SourceFilename>NETCDF:"{file}"</SourceFilename>
                   <SourceArray>/{variable}</SourceArray>
                   <SourceView>['{member}']</SourceView>
                 </Source>
               </Array></Group></VRTDataset>"#
        );
        let options = DatasetOptions {
            open_flags: GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER,
            allowed_drivers: Some(&["VRT"]),
            ..DatasetOptions::default()
        };
        let member = Self(Dataset::open_ex(description, options).ok()?);
        // The source is not opened until it is read.
        member.for_each(&vec![0..1; sizes.len()], drop).ok().map(|()| member)
    }

    fn for_each(&self, window: &[Range<usize>], take: impl FnMut(f64)) -> Outcome<()> {
        netcdf::for_each_value(&netcdf::open(&self.0.root_group()?, "member")?, window, take)
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
