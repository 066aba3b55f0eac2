//! The bodies of a material's parts, as bodies of the whole.
//!
//! A part's body exists only within that part, and a list of bodies cannot say so. For a body of
//! material that does no harm: the mesh follows a wall across which nothing changes. But a void
//! would be cut out of the neighbouring parts too, and a body that reaches over another part's void
//! would fill it. Those must lie within their part.

use lithowave_sdk::{AnyMaterial, Body, Dimension, Node, Point, Result};

use crate::composite::Partition;

/// A wall is probed at steps of no more than this share of its body's size.
const STEP: f64 = 1.0 / 128.0;

/// A material that fills one part, with the entry that it was built from.
pub struct Part<'a> {
    pub entry: &'a Node,
    pub material: AnyMaterial,
}

/// The bodies of a partition and of its parts, each after those that it covers.
pub fn bodies(partition: &impl Partition, parts: &[Part]) -> Result<Vec<Body>> {
    let mut bodies = Vec::<Body>::new();
    for (number, Part { entry, material }) in parts.iter().enumerate() {
        bodies.extend(partition.outline(number));
        for body in material.bodies()? {
            let bounds = body.bounds();
            let mut voids = bodies.iter().filter(|earlier| earlier.is_void());
            if (body.is_void() || voids.any(|void| void.bounds().overlaps(bounds)))
                && let Some(point) = partition.escape(number, &body)?
            {
                return Err(entry.error(format!(
                    "{} reaches beyond the part of the model that this material fills, near {}; \
                     list it in the `bodies` of a `regions` around the whole model",
                    if body.is_void() { "a void" } else { "a body beside a void" },
                    body.dimension().describe(point)
                )));
            }
            bodies.push(body);
        }
    }
    Ok(bodies)
}

/// Points all over a body's wall, its corners among them.
pub fn wall_points(body: &Body) -> impl Iterator<Item = Point> {
    let distance = |a: Point, b: Point| (0..3).map(|d| (a[d] - b[d]).abs()).fold(0.0, f64::max);
    let bounds = body.bounds();
    let step = STEP * distance(bounds.low, bounds.high);
    body.facets().iter().flat_map(move |facet| {
        let [a, b, c] = facet.map(|k| body.points()[k as usize]);
        let [along, across] = [b, c].map(|end| (distance(a, end) / step).ceil().max(1.0) as u32);
        let rows = if body.dimension() == Dimension::Two { 0 } else { across };
        let shares = (0..=rows).flat_map(move |j| {
            (0..=along)
                .map(move |i| [(i, along), (j, across)].map(|(k, n)| f64::from(k) / f64::from(n)))
        });
        let on_facet = shares.filter(|[s, t]| s + t <= 1.0);
        on_facet.map(move |[s, t]| [0, 1, 2].map(|d| a[d] + s * (b[d] - a[d]) + t * (c[d] - a[d])))
    })
}
