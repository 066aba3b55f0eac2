//! Random meshes come back from every encoding as they were written.

use fastrand::Rng;
use lithowave_gmsh::{lattice, parse};

use crate::fixture::encodings;

/// Gmsh's numbers for triangles and for tetrahedra, by order.
const TYPES: [[usize; 4]; 2] = [[2, 9, 21, 23], [4, 11, 29, 30]];

/// The reader leaves geometry to its caller, so the elements join any nodes at all.
struct Soup {
    dimension: usize,
    order: usize,
    /// Each with its tag. Tags have gaps and are in no order.
    nodes: Vec<(u64, [f64; 3])>,
    /// Each one's group, and its nodes' indices.
    elements: Vec<(u32, Vec<usize>)>,
}

impl Soup {
    fn new(random: &mut Rng) -> Self {
        let (dimension, order) = (random.usize(2..4), random.usize(1..5));
        let (each, count) = (lattice(dimension, order).len(), random.u64(40..60));
        let node = |k: u64| {
            let position = [(); 3].map(|()| (random.f64() - 0.5) * 10f64.powi(random.i32(-6..8)));
            (1000 * k + random.u64(..1000), position)
        };
        let mut nodes: Vec<_> = (1..=count).map(node).collect();
        random.shuffle(&mut nodes);
        let count = random.usize(1..12);
        // Each starts at its own node, since version 2.2 repeats an element for a second group.
        let element = |first: usize| {
            let mut others: Vec<_> = (0..nodes.len()).filter(|&node| node != first).collect();
            random.shuffle(&mut others);
            (random.u32(1..4), [&[first], &others[..each - 1]].concat())
        };
        Self { dimension, order, elements: (0..count).map(element).collect(), nodes }
    }

    /// A line for each element, from its tag, its group and its nodes' tags as words of a type.
    fn element_lines(&self, word: char, line: impl Fn(usize, u32, String) -> String) -> String {
        let tags = |nodes: &[usize]| {
            nodes.iter().map(|&node| format!(" {word}{}", self.nodes[node].0)).collect()
        };
        (1..)
            .zip(&self.elements)
            .map(|(tag, (group, nodes))| line(tag, *group, tags(nodes)))
            .collect()
    }

    fn version_2(&self, is_binary: bool) -> String {
        let kind = TYPES[self.dimension - 2][self.order - 1];
        let nodes: String = self
            .nodes
            .iter()
            .map(|(tag, [x, y, z])| format!("i{tag} d{x} d{y:e} d{z}\n"))
            .collect();
        let elements = self.element_lines('i', |tag, group, nodes| match is_binary {
            true => format!("i{kind} i1 i2 i{tag} i{group} i1{nodes}\n"),
            false => format!("i{tag} i{kind} i2 i{group} i1{nodes}\n"),
        });
        let (n, e) = (self.nodes.len(), self.elements.len());
        format!("$Nodes\n{n}\n{nodes}$EndNodes\n$Elements\n{e}\n{elements}$EndElements")
    }

    /// Each group has an entity of its own number, and each element a block.
    fn version_4(&self) -> String {
        let (d, kind) = (self.dimension, TYPES[self.dimension - 2][self.order - 1]);
        let counts = if d == 2 { "z0 z0 z3 z0" } else { "z0 z0 z0 z3" };
        let entities: String =
            (1..4).map(|k| format!("i{k} d0 d0 d0 d1 d1 d1 z1 i{k} z0\n")).collect();
        let tags: String = self.nodes.iter().map(|(tag, _)| format!("z{tag}\n")).collect();
        let positions: String =
            self.nodes.iter().map(|(_, [x, y, z])| format!("d{x} d{y:e} d{z}\n")).collect();
        let elements = self.element_lines('z', |tag, group, nodes| {
            format!("i{d} i{group} i{kind} z1\nz{tag}{nodes}\n")
        });
        let (n, e) = (self.nodes.len(), self.elements.len());
        format!(
            "$Entities\n{counts}\n{entities}$EndEntities\n\
             $Nodes\nz1 z{n} z1000 z60000\ni{d} i1 i0 z{n}\n{tags}{positions}$EndNodes\n\
             $Elements\nz{e} z{e} z1 z{e}\n{elements}$EndElements"
        )
    }
}

#[test]
fn any_mesh_comes_back_to_the_last_bit() {
    for seed in 0..100 {
        let soup = Soup::new(&mut Rng::with_seed(seed));
        for file in encodings(&soup.version_2(false), &soup.version_2(true), &soup.version_4()) {
            let mesh = parse(&file).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(mesh.dimension, soup.dimension);
            assert!(mesh.elements.iter().all(|element| element.order == soup.order));
            let nodes: Vec<_> = mesh.node_tags.into_iter().zip(mesh.nodes).collect();
            assert_eq!(nodes, soup.nodes, "seed {seed}");
            let elements = mesh.elements.into_iter();
            let elements = elements.map(|e| (mesh.groups[e.groups[0]].number, e.nodes));
            assert_eq!(elements.collect::<Vec<_>>(), soup.elements, "seed {seed}");
        }
    }
}
