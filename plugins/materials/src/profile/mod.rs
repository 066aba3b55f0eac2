//! `layered` from a file: an isotropic earth that changes with depth alone.

mod levels;

use lithowave_sdk::{
    AnyHorizon, Bounds, Context, Interface, Material, Node, Properties, Result, Site,
};

use crate::quality::{REFERENCE_FREQUENCY, bulk_gain};
use crate::uniform::{LEAST_DENSITY, LEAST_SPEED};
use levels::{Level, Rock};

/// Linear between its levels, and constant above the first and below the last. Two levels at one
/// height are a jump, and a point exactly there belongs to the lower.
pub struct Profile {
    /// From the top down.
    levels: Vec<Level>,
    reference_frequency: f64,
    detail: f64,
}

impl Profile {
    pub fn new(node: &Node, context: &Context) -> Result<Self> {
        let (file, levels) = (node.require("file")?, levels::read(node, context)?);
        let Some(first) = levels.first() else { return Err(file.error("this file has no rows")) };
        levels.iter().try_for_each(Level::check)?;
        levels.windows(2).try_for_each(|pair| pair[1].check_follows(&pair[0]))?;
        if node.get("units").is_none()
            && levels.iter().all(|l| l.rock.vp < LEAST_SPEED || l.rock.rho < LEAST_DENSITY)
        {
            let Rock { vp, rho, .. } = first.rock;
            let reading = format!("the first row is read as {vp} m/s and {rho} kg/m3");
            context.warn(file, format!("{reading}; `units: km` means km, km/s and g/cm3"));
        }

        let Bounds { low: [.., bottom], high: [.., top] } = context.setting().domain;
        let in_domain = || levels.windows(2).filter(|pair| pair[0].z > bottom && pair[1].z < top);
        let gain = |level: &Level| {
            let doubt = bulk_gain(&level.rock.properties(), context.dimension())?;
            Some(format!("at z = {}, {doubt}", level.z))
        };
        if let Some(doubt) = in_domain().flatten().find_map(gain) {
            context.warn(file, doubt);
        }
        let gradients =
            in_domain().filter(|pair| pair[0].z > pair[1].z && pair[0].rock != pair[1].rock);
        let detail = gradients.map(|pair| pair[0].z - pair[1].z).fold(f64::INFINITY, f64::min);
        let reference_frequency = node.optional(REFERENCE_FREQUENCY.name(), Node::positive)?;
        Ok(Self { levels, reference_frequency: reference_frequency.unwrap_or(0.0), detail })
    }

    fn rock_at(&self, z: f64) -> Rock {
        match self.levels.split_at(self.levels.partition_point(|level| level.z >= z)) {
            ([.., above], [below, ..]) => {
                above.rock.towards(&below.rock, (above.z - z) / (above.z - below.z))
            }
            ([], _) => self.levels[0].rock,
            ([.., last], []) => last.rock,
        }
    }
}

impl Material for Profile {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (site, out) in sites.iter().zip(properties) {
            *out = self.rock_at(site.position[2]).properties();
            out.reference_frequency = self.reference_frequency;
        }
        Ok(())
    }

    fn interfaces(&self) -> Vec<Interface> {
        let jumps = self.levels.windows(2).filter(|p| p[0].z == p[1].z && p[0].rock != p[1].rock);
        jumps.map(|pair| Interface::Horizon(AnyHorizon::new(pair[0].z))).collect()
    }

    fn detail(&self) -> f64 {
        self.detail
    }
}
