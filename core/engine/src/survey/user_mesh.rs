//! A mesh from a Gmsh file.

use std::collections::HashMap;
use std::path::Path;

use lithowave_element::Dimension;
use lithowave_gmsh as gmsh;
use lithowave_mesh::{Cell, FaceId, Link, Mesh, MeshError, Surface, Vector};
use lithowave_sdk::{AnyHorizon, Horizon, Place, Result};

use super::sdk_dimension;

/// The user's mesh, with its physical groups.
pub struct UserMesh {
    pub mesh: Mesh,
    pub place: Place,
    /// The names that the elements' regions stand for.
    pub regions: Vec<String>,
    /// The groups of faces.
    pub face_groups: Vec<FaceGroup>,
}

/// A physical group one dimension below the elements.
pub struct FaceGroup {
    pub name: String,
    /// Those of its faces that are on the mesh's outside.
    pub outer: Vec<FaceId>,
    /// How many are not.
    pub inner: usize,
}

impl UserMesh {
    /// `metres` is the size of the file's unit.
    pub fn read(path: &Path, metres: f64) -> Result<Self> {
        let place = Place::file(path);
        let mut file = gmsh::read(path).map_err(|cause| place.error(cause))?;
        file.nodes.as_flattened_mut().iter_mut().for_each(|coordinate| *coordinate *= metres);
        let dimension = if file.dimension == 2 { Dimension::Two } else { Dimension::Three };
        let import = Import::new(&file, dimension, &place)?;
        let (regions, cells) = import.cells();
        let facets: HashMap<_, _> =
            file.facets.iter().enumerate().map(|(n, f)| (import.sorted(&f.corners), n)).collect();
        let facet_of = |face: &[u32]| facets.get(face).copied().unwrap_or(file.facets.len());

        let located = |error: MeshError| import.error(error.cause, error.position);
        let mesh = Mesh::new(dimension, import.vertices(), cells, facet_of).map_err(located)?;
        import.refuse_unjoined(&mesh)?;
        let face_groups = import.face_groups(&mesh);
        Ok(Self { mesh: import.bend(mesh)?, place: place.clone(), regions, face_groups })
    }

    /// The top surface, from which depths are measured.
    pub fn surface(&self) -> AnyHorizon {
        let surface = Surface::new(&self.mesh, |id| self.mesh.is_top(id));
        match surface.level(&self.mesh) {
            Some(z) => AnyHorizon::new(z),
            None => AnyHorizon::new(Top {
                top: self.mesh.bounds().1.z,
                mesh: self.mesh.clone(),
                surface,
            }),
        }
    }
}

struct Top {
    mesh: Mesh,
    surface: Surface,
    top: f64,
}

impl Horizon for Top {
    fn height(&self, x: f64, y: f64) -> Result<f64> {
        Ok(self.surface.height(&self.mesh, x, y).unwrap_or(self.top))
    }
}

/// A file on its way to being a mesh.
struct Import<'a> {
    file: &'a gmsh::Mesh,
    dimension: Dimension,
    place: &'a Place,
    /// Each node's position in our frame.
    positions: Vec<Vector>,
    /// The nodes that are elements' corners, in the order of their numbers as vertices.
    corners: Vec<usize>,
    /// The inverse of `corners`.
    numbers: Vec<u32>,
}

/// A direction along which no two vertices of a face are level. Numbering them along it gives a
/// face and its periodic copy the same order.
const SKEW: Vector = Vector::new(1.0, std::f64::consts::E, std::f64::consts::PI);

impl<'a> Import<'a> {
    fn new(file: &'a gmsh::Mesh, dimension: Dimension, place: &'a Place) -> Result<Self> {
        let corners_of = |element: &'a gmsh::Element| &element.nodes[..dimension.faces()];
        let mut corners: Vec<_> = file.elements.iter().flat_map(corners_of).copied().collect();
        corners.sort_unstable();
        corners.dedup();

        let extent = |axis: usize| {
            let offsets = corners
                .iter()
                .map(|&node| (file.nodes[node][axis] - file.nodes[corners[0]][axis]).abs());
            offsets.fold(0.0, f64::max)
        };
        let is_flat_in = |axis| extent(axis) <= 1e-9 * extent(0);
        let frame: fn([f64; 3]) -> Vector = match dimension {
            Dimension::Three => Vector::from,
            Dimension::Two if is_flat_in(2) => |[x, y, _]| Vector::new(x, 0.0, y),
            Dimension::Two if is_flat_in(1) => |[x, _, z]| Vector::new(x, 0.0, z),
            Dimension::Two => {
                return Err(place.error("the triangles lie in neither the xy nor the xz plane; if they are a solid's surface, mesh it with `gmsh -3`"));
            }
        };
        let positions: Vec<_> = file.nodes.iter().copied().map(frame).collect();
        corners.sort_by(|&a, &b| positions[a].dot(&SKEW).total_cmp(&positions[b].dot(&SKEW)));
        let mut numbers = vec![u32::MAX; positions.len()];
        corners.iter().enumerate().for_each(|(number, &node)| numbers[node] = number as u32);
        Ok(Self { file, dimension, place, positions, corners, numbers })
    }

    fn vertices(&self) -> Vec<Vector> {
        self.corners.iter().map(|&node| self.positions[node]).collect()
    }

    fn sorted(&self, nodes: &[usize]) -> Vec<u32> {
        let mut vertices: Vec<_> = nodes.iter().map(|&node| self.numbers[node]).collect();
        vertices.sort_unstable();
        vertices
    }

    fn name(&self, group: usize) -> String {
        let group = &self.file.groups[group];
        group.name.clone().unwrap_or_else(|| group.number.to_string())
    }

    /// The regions' names, and the cells. An element in several groups is in a region such as `a+b`.
    fn cells(&self) -> (Vec<String>, Vec<Cell>) {
        let (mut regions, mut known) = (Vec::new(), HashMap::new());
        let cell = |element: &'a gmsh::Element| {
            let region = *known.entry(&element.groups).or_insert_with(|| {
                let names: Vec<_> = element.groups.iter().map(|&group| self.name(group)).collect();
                regions.push(if names.is_empty() {
                    "ungrouped".to_owned()
                } else {
                    names.join("+")
                });
                regions.len() as u32 - 1
            });
            Cell {
                vertices: [0, 1, 2, 3]
                    .map(|k| self.numbers[element.nodes[k.min(self.dimension.count())]]),
                region,
            }
        };
        let cells = self.file.elements.iter().map(cell).collect();
        (regions, cells)
    }

    /// Each outer face's boundary is, so far, the index of its facet in the file.
    fn face_groups(&self, mesh: &Mesh) -> Vec<FaceGroup> {
        let mut groups: Vec<_> = (0..self.file.groups.len())
            .map(|g| FaceGroup { name: self.name(g), outer: Vec::new(), inner: 0 })
            .collect();
        self.file
            .facets
            .iter()
            .flat_map(|facet| &facet.groups)
            .for_each(|&group| groups[group].inner += 1);
        for id in mesh.faces() {
            if let Link::Boundary(facet) = mesh.link(id) {
                for &group in self.file.facets.get(facet).map_or(&[][..], |facet| &facet.groups) {
                    groups[group].outer.push(id);
                    groups[group].inner -= 1;
                }
            }
        }
        groups.retain(|group| group.inner + group.outer.len() > 0);
        groups
    }

    /// Two nodes in one place leave a crack, which would reflect every wave.
    fn refuse_unjoined(&self, mesh: &Mesh) -> Result<()> {
        let (low, high) = mesh.bounds();
        let near = 1e-9 * (high - low).norm();
        for (index, &node) in self.corners.iter().enumerate() {
            let offset = |other: usize| self.positions[other] - self.positions[node];
            let mut level = self.corners[index + 1..]
                .iter()
                .take_while(|&&other| offset(other).dot(&SKEW) <= near * SKEW.norm());
            if let Some(&twin) = level.find(|&&other| offset(other).norm() <= near) {
                let [a, b] = [node, twin].map(|node| self.file.node_tags[node]);
                let cause = format!(
                    "nodes {a} and {b} coincide but are not joined (try Gmsh's `Coherence`)"
                );
                return Err(self.error(&cause, self.positions[node]));
            }
        }
        Ok(())
    }

    fn bend(&self, mesh: Mesh) -> Result<Mesh> {
        let order = self.file.elements[0].order;
        if let Some(odd) = self.file.elements.iter().find(|element| element.order != order) {
            return Err(self.place.error(format!(
                "{}: element {} has order {}, and others {order}",
                odd.place, odd.tag, odd.order
            )));
        }
        if order == 1 {
            return Ok(mesh);
        }
        let lattice = gmsh::lattice(self.dimension.count(), order);
        let indices: HashMap<_, _> =
            lattice.iter().enumerate().map(|(index, steps)| (*steps, index)).collect();
        let nodes: Vec<_> =
            lattice.iter().map(|steps| steps.map(|step| step as f64 / order as f64)).collect();
        let straight = mesh.clone();
        let position = |element, lambda: [f64; 4]| {
            // Our element has the file's corners in another order.
            let (origin, vertices) = straight.origin(element);
            let (given, mut steps) = (&self.file.elements[origin].nodes, [0; 4]);
            for (step, &corner) in steps.iter_mut().zip(&given[..vertices.len()]) {
                *step = (lambda[vertices.partition_point(|&v| v < self.numbers[corner])]
                    * order as f64)
                    .round() as usize;
            }
            self.positions[given[indices[&steps]]]
        };
        mesh.bent(order, &nodes, position).map_err(|error| self.error(error.cause, error.position))
    }

    /// An error that names a position and the element whose centre is nearest to it.
    fn error(&self, cause: &str, position: Vector) -> lithowave_sdk::Error {
        let corners = self.dimension.faces();
        let distance = |element: &&gmsh::Element| {
            (element.nodes[..corners].iter().map(|&node| self.positions[node]).sum::<Vector>()
                / corners as f64
                - position)
                .norm()
        };
        let nearest = self.file.elements.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let element =
            nearest.map(|element| format!(", by element {} ({})", element.tag, element.place));
        let position = sdk_dimension(self.dimension).describe(position.into());
        self.place.error(format!("{cause} at {position}{}", element.unwrap_or_default()))
    }
}
