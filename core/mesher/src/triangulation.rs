//! The mesh while it is being changed: its cells, and the walls in it that follow features.

use lithowave_element::Dimension;
use lithowave_mesh::{Link, Mesh, Simplex, Vector};

use crate::complex::{Complex, Corners, Tagged};
use crate::feature::{Feature, Fitter, GAP, project};
use crate::{Geometry, Ground};

/// The tag of a cell in the air or in a void, which is dropped at the end. Others have their region's.
pub const VOID: u32 = u32::MAX;

/// How far an edge may bow, as a share of its length. More would shorten the time step.
const MOST_BOW: f64 = 0.07;

/// An edge no longer than so many tolerances follows any sheet well enough.
pub const SHORTEST_EDGE: f64 = 10.0;

pub struct Triangulation<'g> {
    pub dimension: Dimension,
    pub geometry: &'g Geometry<'g>,
    pub ground: &'g dyn Ground,
    pub fitter: Fitter,
    /// The low and high corners of the box that the cells fill.
    pub bounds: (Vector, Vector),
    pub points: Vec<Vector>,
    /// For each vertex, whether the cells around it may be changed.
    pub is_open: Vec<bool>,
    /// All are positively oriented.
    pub cells: Complex,
    /// The faces, edges and vertices that lie on features, each tagged with its feature's number.
    pub walls: Complex,
    /// Planes come first, then creases, then sheets: the order in which they win.
    pub features: Vec<Feature<'g>>,
}

impl<'g> Triangulation<'g> {
    pub fn new(background: &Mesh, geometry: &'g Geometry, ground: &'g dyn Ground) -> Self {
        let mut this = Self {
            dimension: background.dimension(),
            geometry,
            ground,
            fitter: Fitter::new(geometry.degree),
            bounds: background.bounds(),
            points: background.vertices().to_vec(),
            is_open: vec![false; background.vertices().len()],
            cells: Complex::default(),
            walls: Complex::default(),
            features: Vec::new(),
        };
        for element in 0..background.elements() {
            let mut vertices = background.origin(element).1.to_vec();
            if background.simplex(element).signed_volume() < 0.0 {
                vertices.swap(0, 1);
            }
            this.cells.add(Tagged { corners: Corners::of(&vertices), tag: 0 });
        }
        this.wall_planes(background);
        this
    }

    /// Makes walls of the background's faces on the box's sides and on the geometry's planes.
    fn wall_planes(&mut self, background: &Mesh) {
        let mut planes = Vec::new();
        for &axis in self.dimension.axes() {
            let sides = [self.bounds.0[axis], self.bounds.1[axis]];
            let fixed = sides.iter().chain(&self.geometry.fixed_planes[axis]);
            planes.extend(fixed.map(|&at| (axis, at, false)));
            planes.extend(self.geometry.interface_planes[axis].iter().map(|&at| (axis, at, true)));
        }
        planes.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        planes.dedup_by_key(|&mut (axis, at, _)| (axis, at));
        for id in background.faces() {
            if matches!(background.link(id), Link::Neighbour(twin) if twin < id) {
                continue;
            }
            let cell = Corners::of(background.origin(id.element).1);
            let corners = cell.without(cell[id.face]);
            let first = self.point(corners[0]);
            let is_flat =
                |&&axis: &&usize| corners.iter().all(|&v| self.point(v)[axis] == first[axis]);
            if let Some(&axis) = self.dimension.axes().iter().find(is_flat)
                && let Some(tag) = planes.iter().position(|p| (p.0, p.1) == (axis, first[axis]))
            {
                self.walls.add(Tagged { corners, tag: tag as u32 });
            }
        }
        let feature = |(axis, at, is_interface)| Feature::Plane { axis, at, is_interface };
        self.features = planes.into_iter().map(feature).collect();
    }

    pub fn point(&self, vertex: u32) -> Vector {
        self.points[vertex as usize]
    }

    pub fn simplex(&self, corners: Corners) -> Simplex {
        Simplex::new(self.dimension, corners.iter().map(|&vertex| self.point(vertex)))
    }

    pub fn centre(&self, vertices: &[u32]) -> Vector {
        let first = self.point(vertices[0]);
        let sum: Vector = vertices.iter().map(|&vertex| self.point(vertex) - first).sum();
        first + sum / vertices.len() as f64
    }

    pub fn length(&self, [a, b]: [u32; 2]) -> f64 {
        (self.point(a) - self.point(b)).norm()
    }

    /// Adds a feature, and gives its tag.
    pub fn add_feature(&mut self, feature: Feature<'g>) -> u32 {
        self.features.push(feature);
        self.features.len() as u32 - 1
    }

    /// The features of some walls, in the order in which they win.
    pub fn features_of(&self, walls: impl Iterator<Item = Tagged>) -> Vec<Feature<'g>> {
        let mut tags: Vec<u32> = walls.map(|wall| wall.tag).collect();
        tags.sort_unstable();
        tags.dedup();
        tags.into_iter().map(|tag| self.features[tag as usize]).collect()
    }

    /// The features that a vertex, an edge or a face lies on.
    pub fn features_at(&self, support: &[u32]) -> Vec<Feature<'g>> {
        self.features_of(self.walls.around(support))
    }

    /// The nearest point on some features. It lies on their planes exactly.
    pub fn projected(&self, point: Vector, features: &[Feature]) -> Vector {
        let mut point = point + project(point, features).shift;
        for feature in features {
            if let Feature::Plane { axis, at, .. } = *feature {
                point[axis] = at;
            }
        }
        point
    }

    pub fn add_point(&mut self, point: Vector) -> u32 {
        self.points.push(point);
        self.is_open.push(true);
        self.points.len() as u32 - 1
    }

    /// [`Complex::reconnect`], for the cells and the walls alike.
    pub fn reconnect(&mut self, support: &[u32], apex: u32) {
        self.cells.reconnect(support, apex);
        self.walls.reconnect(support, apex);
    }

    /// Puts a new vertex into an edge, a face or a cell.
    pub fn split(&mut self, support: &[u32], point: Vector) -> u32 {
        let vertex = self.add_point(point);
        self.reconnect(support, vertex);
        vertex
    }

    /// Whether some vertices lie together on a periodic side, which must stay like its opposite.
    pub fn is_periodic(&self, support: &[u32]) -> bool {
        (0..3).filter(|&axis| self.geometry.periodic[axis]).any(|axis| {
            let is_on = |side: &Vector| support.iter().all(|&v| self.point(v)[axis] == side[axis]);
            is_on(&self.bounds.0) || is_on(&self.bounds.1)
        })
    }

    /// Whether a point lies strictly inside the box in which elements may be curved.
    pub fn may_curve(&self, point: Vector) -> bool {
        let (low, high) = self.geometry.curved;
        self.dimension.axes().iter().all(|&a| low[a] < point[a] && point[a] < high[a])
    }

    /// How badly an edge between two points follows some features. Up to 1 is good enough.
    pub fn misfit(&self, ends: [Vector; 2], features: &[Feature]) -> f64 {
        let fidelities = || features.iter().filter_map(|f| f.sheet()).map(|sheet| sheet.fidelity);
        let Some(tolerance) = fidelities().map(|f| f.tolerance).reduce(f64::min) else {
            return 0.0;
        };
        let least_size = fidelities()
            .map(|f| f.least_size)
            .fold(f64::MAX, f64::min)
            .max(SHORTEST_EDGE * tolerance);
        let (arc, length) = (self.fitter.fit(ends, features), (ends[1] - ends[0]).norm());
        let bow = arc.sag / (MOST_BOW * length).max(2.0 * tolerance);
        let is_curved = self.may_curve(ends[0].lerp(&ends[1], 0.5));
        bow.max(if is_curved { arc.misfit / tolerance } else { 0.0 }).min(length / least_size)
    }

    /// [`Triangulation::misfit`] for an edge of the mesh.
    pub fn edge_misfit(&self, edge: [u32; 2]) -> f64 {
        self.misfit(edge.map(|vertex| self.point(vertex)), &self.features_at(&edge))
    }

    /// How badly a triangle follows a sheet that has creases, whose corner it may cut off although
    /// its edges all lie on the sheet. Up to 1 is good enough.
    pub fn facet_misfit(&self, wall: Tagged) -> f64 {
        match self.features[wall.tag as usize] {
            Feature::Sheet(sheet) if wall.corners.len() == 3 && !sheet.creases().is_empty() => {
                let gap = |vertices: &[u32]| {
                    sheet.nearest(self.centre(vertices)).map_or(0.0, |foot| foot.distance)
                };
                // The value at the centre of the quadratic through the vertices and the midpoints.
                let smooth = 4.0 / 9.0 * wall.corners.edges().map(|edge| gap(&edge)).sum::<f64>()
                    - wall.corners.chunks(1).map(gap).sum::<f64>() / 9.0;
                (gap(&wall.corners) - smooth).abs() / (GAP * sheet.fidelity.tolerance)
            }
            _ => 0.0,
        }
    }

    /// How many times too large a cell is for the size field.
    pub fn excess(&self, cell: Tagged) -> f64 {
        if cell.tag == VOID { 0.0 } else { self.ground.excess(&self.simplex(cell.corners)) }
    }

    /// Opens the surroundings of the cuts, and in 2D all that may be curved. Equilateral triangles
    /// are better than a lattice's anywhere, but no tetrahedra are better than its.
    pub fn open_for_change(&mut self) {
        self.widen();
        if self.dimension == Dimension::Two {
            for vertex in 0..self.points.len() {
                self.is_open[vertex] |= self.may_curve(self.points[vertex]);
            }
        }
    }

    /// Lets the cells next to the open vertices be changed too.
    pub fn widen(&mut self) {
        let was_open = self.is_open.clone();
        for (_, cell) in self.cells.all() {
            if cell.corners.iter().any(|&vertex| was_open[vertex as usize]) {
                cell.corners.iter().for_each(|&vertex| self.is_open[vertex as usize] = true);
            }
        }
    }
}
