//! `type: gridded`: from the survey's entry to a material.

use lithowave_materials::{bulk_gain, read_reference};
use lithowave_sdk::{
    Bounds, Configure, Context, Dimension, Error, Interface, Key, Material, Node, Properties,
    Result, Site,
};

use crate::file::{self, Layout};
use crate::grid::Grid;
use crate::model::{Field, Model, Volume};
use crate::quantity::{Quantity, Unit, Values};
use crate::stencil::Interpolation;
use crate::{keys, screen::screen};

pub struct Gridded {
    model: Model,
    dimension: Dimension,
    reference_frequency: f64,
}

impl Configure for Gridded {
    const NAME: &str = "gridded";
    const SUMMARY: &str = "Speeds, density, anisotropy and Q from GeoTIFF, netCDF or raw grids";
    const KEYS: &[Key] = keys::MODEL;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let (dimension, setting) = (context.dimension(), context.setting());
        if let (Dimension::Two, Some(azimuth)) = (dimension, node.get("azimuth")) {
            azimuth.number_that(|angle| angle == 0.0, "0: a 2D survey's axis lies in x and z")?;
        }
        let mut model = read_model(node, context)?;
        let reference_frequency = read_reference(node, model.has_solid(), context)?;
        if model.volumes.is_empty()
            && let Some(cause) = model.constants.fault(dimension)
        {
            return Err(node.error(cause));
        }
        screen(&mut model, setting)?;
        if let Some(qp) = node.get("qp")
            && let Some(doubt) = doubt_quality(&model, context)
        {
            context.warn(qp, doubt);
        }
        Ok(Self { model, dimension, reference_frequency })
    }
}

impl Material for Gridded {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (site, out) in sites.iter().zip(properties) {
            *out = self.model.values_at(site.position).properties().map_err(|cause| {
                let point = self.dimension.describe(site.position);
                Error::new(format!("the values interpolated at {point} are non-physical: {cause}"))
            })?;
            out.reference_frequency = self.reference_frequency;
        }
        Ok(())
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.model.sea_floor.iter().map(|floor| Interface::Horizon(floor.horizon())).collect()
    }

    fn detail(&self) -> f64 {
        let spacings = self.model.volumes.iter().map(|volume| volume.grid.least_spacing());
        spacings.fold(f64::INFINITY, f64::min)
    }
}

fn read_model(node: &Node, context: &Context) -> Result<Model> {
    let methods = [("linear", Interpolation::Linear), ("nearest", Interpolation::Nearest)];
    let interpolation = node.optional("interpolation", |name| name.choice(&methods))?;
    let may_extend = node.optional("outside", Node::text)? == Some("extend");
    let layout = node.optional("layout", |layout| Layout::new(layout, context.dimension()))?;

    let mut model = Model::new(interpolation.unwrap_or(Interpolation::Linear));
    for quantity in Quantity::ALL {
        let Some(entry) = node.get(quantity.key()) else { continue };
        if entry.get("file").is_none() {
            if quantity != Quantity::Qs || model.has_solid() {
                model.constants.set(quantity, read_constant(quantity, entry, context)?);
            }
            continue;
        }
        let (grid, field) = read_field(quantity, entry, layout.as_ref(), context)?;
        if !may_extend {
            check_cover(&grid, &field, context)?;
        }
        model.add(grid, field);
    }
    Ok(model)
}

fn read_constant(quantity: Quantity, entry: &Node, context: &Context) -> Result<f64> {
    let value = entry.number()?;
    if let Some(bound) = quantity.unmet_bound(value) {
        return Err(entry.expected(bound));
    }
    let (key, unit) = (quantity.key(), quantity.units()[0]);
    if let Some(likelier) = quantity.likelier_unit(value, unit) {
        context
            .warn(entry, format!("{key} is read as {value} {}, but looks like {likelier}", unit.0));
    }
    Ok(value)
}

fn read_field(
    quantity: Quantity,
    entry: &Node,
    layout: Option<&Layout>,
    context: &Context,
) -> Result<(Grid, Field)> {
    let units: Vec<_> = quantity.units().iter().map(|&unit| (unit.0, unit)).collect();
    let stated = entry.optional("units", |name| name.choice(&units))?;
    let path = context.file(entry.require("file")?)?;
    let (grid, contents) = file::read(&path, entry, layout, context.dimension())?;

    let si = quantity.units()[0];
    let unit = stated.or(quantity.labelled_unit(&contents.unit_label)).unwrap_or(si);
    let mut samples = contents.samples;
    // Stating SI is how the user of a laboratory-scale or a dimensionless model says "I mean it".
    if stated != Some(si)
        && let Some(doubt) = doubt_unit(quantity, &samples, unit)
    {
        context.warn(entry, doubt);
    }
    samples.iter_mut().for_each(|sample| *sample = (f64::from(*sample) * unit.1) as f32);
    Ok((grid, Field { quantity, samples, path, place: entry.place.clone() }))
}

fn doubt_unit(quantity: Quantity, samples: &[f32], unit: Unit) -> Option<String> {
    let largest = samples.iter().copied().fold(0.0, f32::max);
    let likelier = quantity.likelier_unit(largest.into(), unit)?;
    let (key, name) = (quantity.key(), unit.0);
    Some(format!("{key} reaches {largest} and is read as {name}; is `units: {likelier}` meant?"))
}

/// A warning of the first sample in the domain whose bulk modulus would gain energy.
fn doubt_quality(model: &Model, context: &Context) -> Option<String> {
    let (domain, dimension) = (&context.setting().domain, context.dimension());
    let doubt = |values: Values| bulk_gain(&values.properties().ok()?, dimension);
    if model.volumes.is_empty() {
        return doubt(model.constants);
    }
    model.volumes.iter().find_map(|Volume { grid, .. }| {
        let needed = grid.overlapping(domain);
        let inside = grid.indices().filter(|index| (0..3).all(|d| needed[d].contains(&index[d])));
        inside.map(|index| grid.position(index)).find_map(|point| {
            let doubt = doubt(model.values_at(point))?;
            Some(format!("at {}, {doubt}", dimension.describe(point)))
        })
    })
}

fn check_cover(grid: &Grid, field: &Field, context: &Context) -> Result<()> {
    let (domain, dimension) = (&context.setting().domain, context.dimension());
    if grid.covers(domain, dimension) {
        return Ok(());
    }
    let corners = |bounds: &Bounds| {
        format!("{} to {}", dimension.describe(bounds.low), dimension.describe(bounds.high))
    };
    Err(field.place.error(format!(
        "{} covers {}, but the domain spans {} (z is up); to continue the grid's edge values, or \
         if it fills only one layer, add `outside: extend`",
        field.path.display(),
        corners(&grid.extent()),
        corners(domain),
    )))
}
