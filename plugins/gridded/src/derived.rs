//! The quantities that a model of vp alone takes from it.

use lithowave_sdk::{Context, Node, Result};

use crate::model::{Field, Model, Volume};
use crate::quantity::{Quantity, Values};
use crate::water::{Speeds, Water};

/// kg/m³.
const WATER_DENSITY: f64 = 1000.0;

/// The speeds of fresh and sea water, m/s.
const WATER_SPEEDS: std::ops::RangeInclusive<f32> = 1440.0..=1550.0;

/// ρ = 310 vp^¼ in SI units (Gardner, Gardner and Gregory, 1974). It is a law of sedimentary rock,
/// which would make water twice as dense as it is.
pub fn gardner(values: &Values) -> f64 {
    match values.get(Quantity::Vs) {
        0.0 => WATER_DENSITY,
        _ => 310.0 * values.get(Quantity::Vp).sqrt().sqrt(),
    }
}

/// vs as a fixed share of vp, and 0 in water.
pub struct Shear<'a> {
    node: &'a Node,
    ratio: f64,
    water: Option<Water<'a>>,
}

impl<'a> Shear<'a> {
    /// Nothing, if the model gives `vs` itself.
    pub fn read(model: &'a Node) -> Result<Option<Self>> {
        let water = Water::read(model)?;
        match (model.one_of(&["vs", "vp_vs_ratio"])?, model.get("water_vp")) {
            (None, _) => Err(model.error("`vs` is missing (0 for a fluid); or give `vp_vs_ratio`")),
            (Some(("vs", _)), None) => Ok(None),
            (Some(("vs", _)), Some(water)) => {
                Err(water.error("`water_vp` goes with `vp_vs_ratio`; here a `vs` of 0 marks water"))
            }
            (Some((_, node)), _) => {
                let wanted = "a ratio of vp to vs above 1.155, for a positive bulk modulus";
                let ratio = node.number_that(|ratio| 0.75_f64.sqrt() * ratio > 1.0, wanted)?;
                Ok(Some(Self { node, ratio, water }))
            }
        }
    }

    /// Gives vs to a model that has vp.
    pub fn add_to(&self, model: &mut Model, context: &Context) -> Result<()> {
        let is_slow = |vp: f32| self.water.as_ref().is_some_and(|water| water.is_slow(vp));
        let vs = |vp: f64, is_water: bool| if is_water { 0.0 } else { vp / self.ratio };
        let Some((volume, field)) = model.find(Quantity::Vp) else {
            let vp = model.constants.get(Quantity::Vp);
            model.constants.set(Quantity::Vs, vs(vp, is_slow(vp as f32)));
            return Ok(());
        };
        let Volume { grid, fields, .. } = &mut model.volumes[volume];
        let Field { samples: vp, path, place, .. } = &fields[field];
        let slowest = vp.iter().copied().fold(f32::INFINITY, f32::min);
        if !is_slow(slowest) && (self.water.is_some() || WATER_SPEEDS.contains(&slowest)) {
            let warning = format!(
                "the least vp is {slowest} m/s, and is taken for rock's; if it is water's, give a \
                 `water_vp` that is no less"
            );
            context.warn(self.node, warning);
        }
        let is_water = match &self.water {
            Some(water) => water.find(
                &Speeds { vp, grid, frame: &model.frame, setting: context.setting() },
                context,
            )?,
            None => vec![false; vp.len()],
        };
        let samples = vp.iter().zip(is_water).map(|(&vp, wet)| vs(vp.into(), wet) as f32).collect();
        fields.push(Field {
            quantity: Quantity::Vs,
            samples,
            path: path.clone(),
            place: place.clone(),
        });
        Ok(())
    }
}
