//! What the materials that are made of other materials share.

use lithowave_sdk::{AnyMaterial, Context, Interface, Material, Node, Properties, Result, Site};

/// A division of space into numbered parts.
pub trait Partition: Send + Sync + 'static {
    /// The part that holds a site.
    fn part_at(&self, site: &Site) -> Result<usize>;

    /// The surfaces between the parts.
    fn interfaces(&self) -> Vec<Interface>;
}

/// A material for each part of a partition.
pub struct Composite<P> {
    partition: P,
    materials: Vec<AnyMaterial>,
    interfaces: Vec<Interface>,
    detail: f64,
}

impl<P: Partition> Composite<P> {
    /// Builds the parts' materials from `entries`, in the order of their numbers.
    pub fn new<'a>(
        partition: P,
        entries: impl IntoIterator<Item = &'a Node>,
        context: &Context,
    ) -> Result<Self> {
        let materials: Vec<_> =
            entries.into_iter().map(|entry| context.material(entry)).collect::<Result<_>>()?;
        let mut interfaces = partition.interfaces();
        let mut detail = f64::INFINITY;
        for material in &materials {
            interfaces.extend(material.interfaces()?);
            detail = detail.min(material.detail()?);
        }
        Ok(Self { partition, materials, interfaces, detail })
    }
}

impl<P: Partition> Material for Composite<P> {
    /// Gives each material its sites in one batch.
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        let mut members = vec![Vec::new(); self.materials.len()];
        for (index, site) in sites.iter().enumerate() {
            members[self.partition.part_at(site)?].push(index);
        }
        for (material, indices) in self.materials.iter().zip(members) {
            if indices.len() == sites.len() {
                return material.sample(sites, properties);
            }
            if !indices.is_empty() {
                let batch: Vec<_> = indices.iter().map(|&index| sites[index]).collect();
                let mut samples = vec![Properties::default(); batch.len()];
                material.sample(&batch, &mut samples)?;
                indices.iter().zip(samples).for_each(|(&index, sample)| properties[index] = sample);
            }
        }
        Ok(())
    }

    fn interfaces(&self) -> Vec<Interface> {
        self.interfaces.clone()
    }

    fn detail(&self) -> f64 {
        self.detail
    }
}
