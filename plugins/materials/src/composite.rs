//! What the materials that are made of other materials share.

use lithowave_sdk::{
    AnyMaterial, Body, Context, Interface, Material, Node, Point, Properties, Result, Site,
};

use crate::nesting::{self, Part};

/// A division of space into numbered parts.
pub trait Partition: Send + Sync + 'static {
    /// The part that holds a site.
    fn part_at(&self, site: &Site) -> Result<usize>;

    /// The surfaces between the parts.
    fn interfaces(&self) -> Vec<Interface>;

    /// The body that a part fills, if it is one. It covers the parts with lower numbers.
    fn outline(&self, _part: usize) -> Option<Body> {
        None
    }

    /// A point of a body that lies outside a part, other than under a later part's outline.
    fn escape(&self, part: usize, body: &Body) -> Result<Option<Point>>;
}

/// A material for each part of a partition.
pub struct Composite<P> {
    partition: P,
    materials: Vec<AnyMaterial>,
    interfaces: Vec<Interface>,
    bodies: Vec<Body>,
    detail: f64,
}

impl<P: Partition> Composite<P> {
    /// `parts` are in the order of their numbers.
    pub fn new(partition: P, parts: Vec<Part>) -> Result<Self> {
        let bodies = nesting::bodies(&partition, &parts)?;
        let materials: Vec<_> = parts.into_iter().map(|part| part.material).collect();
        let mut interfaces = partition.interfaces();
        let mut detail = f64::INFINITY;
        for material in &materials {
            interfaces.extend(material.interfaces()?);
            detail = detail.min(material.detail()?);
        }
        Ok(Self { partition, materials, interfaces, bodies, detail })
    }
}

/// Builds the material of each entry.
pub fn build_parts<'a>(
    entries: impl IntoIterator<Item = &'a Node>,
    context: &Context,
) -> Result<Vec<Part<'a>>> {
    entries
        .into_iter()
        .map(|entry| Ok(Part { entry, material: context.material(entry)? }))
        .collect()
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

    fn bodies(&self) -> Vec<Body> {
        self.bodies.clone()
    }

    fn detail(&self) -> f64 {
        self.detail
    }
}
