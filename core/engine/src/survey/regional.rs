//! The model on a user's mesh, for sources and receivers, which know nothing of its regions.

use std::sync::{Arc, OnceLock};

use lithowave_mesh::{Location, Locator};
use lithowave_sdk::{AnyMaterial, Error, Material, Properties, Result, Site};

use super::sdk_dimension;
use super::user_mesh::UserMesh;

/// It finds each site's region for itself.
pub struct Regional {
    user: Arc<UserMesh>,
    model: AnyMaterial,
    /// Few surveys need it.
    locator: OnceLock<Locator>,
}

impl Regional {
    pub fn new(user: &Arc<UserMesh>, model: &AnyMaterial) -> Self {
        Self { user: user.clone(), model: model.clone(), locator: OnceLock::new() }
    }
}

impl Material for Regional {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        let mesh = &self.user.mesh;
        let locator = self.locator.get_or_init(|| Locator::new(mesh));
        let inside = |at: &Location| {
            at.lambda[..mesh.dimension().faces()].iter().copied().fold(f64::MAX, f64::min)
        };
        let in_region = |site: &Site| {
            let holders = locator.locate(mesh, site.position.into());
            let holder = holders.iter().max_by(|a, b| inside(a).total_cmp(&inside(b)));
            let outside = || {
                let point = sdk_dimension(mesh.dimension()).describe(site.position);
                Error::new(format!("{point} lies outside the mesh"))
            };
            Ok(Site { region: mesh.region(holder.ok_or_else(outside)?.element), ..*site })
        };
        self.model.sample(&sites.iter().map(in_region).collect::<Result<Vec<_>>>()?, properties)
    }

    fn detail(&self) -> f64 {
        // A model that cannot say is refused when it is meshed.
        self.model.detail().unwrap_or(f64::INFINITY)
    }
}
