//! A sheet's facets, while they are being shaped.

use lithowave_element::Dimension;

use crate::Vector;
use crate::lattice::Index;
use crate::normals::Tangent;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub tangent: Tangent,
    pub is_on_rim: bool,
    /// The lattice's cell that it stands for.
    pub cell: Index,
}

#[derive(Clone, Copy)]
pub struct Facet {
    /// A segment repeats its second.
    pub vertices: [u32; 3],
    /// The sheet's own normal there.
    pub normal: Vector,
}

pub struct Surface {
    pub dimension: Dimension,
    pub vertices: Vec<Vertex>,
    pub facets: Vec<Facet>,
}

impl Surface {
    pub fn add(&mut self, vertex: Vertex) -> u32 {
        self.vertices.push(vertex);
        self.vertices.len() as u32 - 1
    }

    pub fn point(&self, vertex: u32) -> Vector {
        self.vertices[vertex as usize].tangent.point
    }

    /// A segment's length or twice a triangle's area, along its normal.
    pub fn area(&self, vertices: [u32; 3]) -> Vector {
        let [a, b, c] = vertices.map(|vertex| self.point(vertex));
        (b - a).cross(&if self.dimension == Dimension::Two { Vector::y() } else { c - a })
    }

    /// That area over the longest side's square; 1 for a segment.
    pub fn plumpness(&self, vertices: [u32; 3]) -> f64 {
        let [a, b, c] = vertices.map(|vertex| self.point(vertex));
        let longest = (b - a).norm().max((c - b).norm()).max((a - c).norm());
        self.area(vertices).norm() / longest.powi(self.dimension.count() as i32 - 1)
    }

    /// The numbers of the facets around each vertex.
    pub fn stars(&self) -> Vec<Vec<usize>> {
        let mut stars = vec![Vec::new(); self.vertices.len()];
        for (number, facet) in self.facets.iter().enumerate() {
            let vertices = &facet.vertices[..self.dimension.count()];
            vertices.iter().for_each(|&vertex| stars[vertex as usize].push(number));
        }
        stars
    }

    /// Drops the facets that are in none of the stars, and the vertices whose stars are empty.
    pub fn keep_only(&mut self, stars: &[Vec<usize>]) {
        let (vertices, facets) =
            (std::mem::take(&mut self.vertices), std::mem::take(&mut self.facets));
        let renumber = |(vertex, star): (Vertex, &Vec<usize>)| {
            if star.is_empty() { u32::MAX } else { self.add(vertex) }
        };
        let numbers: Vec<u32> = vertices.into_iter().zip(stars).map(renumber).collect();
        for (number, facet) in facets.into_iter().enumerate() {
            if stars[facet.vertices[0] as usize].contains(&number) {
                self.facets
                    .push(Facet { vertices: facet.vertices.map(|v| numbers[v as usize]), ..facet });
            }
        }
    }
}
