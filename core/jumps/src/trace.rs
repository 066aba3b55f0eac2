//! Follows jumps from their seeds, face by face through the lattice.
//!
//! All jumps advance together in a front. Each advance is sampled in parallel and recorded in order.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Vector;
use crate::bisection::{Bracket, Crossing, bisect};

use crate::lattice::{Edge, Face, Lattice};
use crate::pairing::pair;
use crate::prominence;
use crate::roughness::REACH;
use crate::sampler::Sampler;
use crate::scales::Scales;

/// The edges that one thread samples at a time.
const BATCH: usize = 128;

/// A jump is given up when it has failed this many tests of prominence in a row. They are spread
/// over the reach of one test.
const CHANCES: usize = 4;

/// A crossing on an edge of the lattice, in the direction of the edge's axis.
#[derive(Clone, Copy)]
pub struct Node {
    pub crossing: Crossing,
    pub edge: Edge,
    /// The next crossing of the same jump, across the face in each of the edge's slots.
    pub links: [Option<u32>; 4],
    pub state: State,
}

impl Node {
    pub fn neighbours(&self) -> impl Iterator<Item = usize> {
        self.links.into_iter().flatten().map(|link| link as usize)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// It lies on an edge that was sampled for another crossing's sake.
    Met,
    /// It lies on a known interface.
    Known,
    Followed,
}

/// A node of the front.
#[derive(Clone, Copy)]
struct Tip {
    node: usize,
    /// The advances since its jump was last tested.
    untested: usize,
    failures: usize,
}

/// Every crossing that was met in following the seeds.
pub fn follow(
    sampler: &Sampler,
    scales: &Scales,
    lattice: &Lattice,
    seeds: &[Crossing],
) -> Vec<Node> {
    let (edges, faces) = Default::default();
    let mut tracer = Tracer { sampler, scales, lattice, nodes: Vec::new(), edges, faces };
    let mut front = tracer.plant(seeds);
    while !front.is_empty() {
        tracer.link_faces_around(&front);
        front = tracer.advance(&front);
    }
    tracer.nodes
}

struct Tracer<'a> {
    sampler: &'a Sampler<'a>,
    scales: &'a Scales,
    lattice: &'a Lattice,
    nodes: Vec<Node>,
    /// The nodes on each edge that has been sampled.
    edges: FxHashMap<Edge, Range<usize>>,
    /// The faces whose nodes have been linked.
    faces: FxHashSet<Face>,
}

impl Tracer<'_> {
    /// The first front: the crossings that are like a seed, on the edges of its cell.
    fn plant(&mut self, seeds: &[Crossing]) -> Vec<Tip> {
        let lattice = self.lattice;
        self.sample_edges(seeds.iter().flat_map(|seed| lattice.edges_near(seed.point)));
        let mut front = Vec::new();
        for seed in seeds {
            for edge in lattice.edges_near(seed.point) {
                for node in self.edges[&edge].clone() {
                    let crossing = &self.nodes[node].crossing;
                    let is_like = seed.is_like(crossing) || seed.reversed().is_like(crossing);
                    if is_like && self.claim(node) {
                        front.push(Tip { node, untested: 0, failures: 0 });
                    }
                }
            }
        }
        front
    }

    /// Marks a node as followed, if it is new.
    fn claim(&mut self, node: usize) -> bool {
        let is_new = self.nodes[node].state == State::Met;
        if is_new {
            self.nodes[node].state = State::Followed;
        }
        is_new
    }

    fn advance(&mut self, front: &[Tip]) -> Vec<Tip> {
        let mut next = Vec::new();
        for tip in front {
            let from = self.nodes[tip.node];
            let claimed = from.neighbours().filter(|&node| self.claim(node));
            next.extend(claimed.map(|node| Tip { node, untested: tip.untested + 1, ..*tip }));
        }
        next.par_iter_mut().with_min_len(BATCH).for_each(|tip| self.test(tip));
        next.retain(|tip| tip.failures < CHANCES);
        next
    }

    fn test(&self, tip: &mut Tip) {
        let node @ Node { crossing, .. } = &self.nodes[tip.node];
        let travelled = tip.untested as f64 * self.lattice.longest_edge();
        let interval = self.scales.stride(crossing) * (REACH / CHANCES) as f64;
        if travelled >= interval && !crossing.is_fluid_contact() {
            let has_passed = prominence::goes_on(node, self.sampler, self.scales);
            (tip.untested, tip.failures) = (0, if has_passed { 0 } else { tip.failures + 1 });
        }
    }

    fn link_faces_around(&mut self, front: &[Tip]) {
        let lattice = self.lattice;
        let edges = front.iter().map(|tip| self.nodes[tip.node].edge);
        let around =
            edges.flat_map(|e| (0..lattice.valence()).filter_map(move |s| lattice.face(e, s)));
        let faces: Vec<Face> = around.filter(|&face| self.faces.insert(face)).collect();
        self.sample_edges(faces.iter().flat_map(|face| face.perimeter().map(|(edge, _)| edge)));

        let pairs: Vec<_> =
            faces.par_iter().with_min_len(BATCH).map(|f| self.pairs_on(f)).collect();
        for (face, pairs) in faces.into_iter().zip(pairs) {
            for (from, to) in pairs.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
                let Node { edge, links, .. } = &mut self.nodes[from];
                let slot = (0..lattice.valence()).find(|&s| lattice.face(*edge, s) == Some(face));
                links[slot.expect("a face is in a slot of each of its edges")] = Some(to as u32);
            }
        }
    }

    fn pairs_on(&self, face: &Face) -> Vec<[usize; 2]> {
        let (mut nodes, mut crossings) = (Vec::new(), Vec::new());
        for (edge, is_forward) in face.perimeter() {
            let on_edge = self.edges[&edge].clone();
            if is_forward {
                nodes.extend(on_edge.clone());
                crossings.extend(on_edge.map(|node| self.nodes[node].crossing));
            } else {
                nodes.extend(on_edge.clone().rev());
                crossings.extend(on_edge.rev().map(|node| self.nodes[node].crossing.reversed()));
            }
        }
        pair(&crossings, self.sampler).into_iter().map(|pair| pair.map(|i| nodes[i])).collect()
    }

    /// Adds the nodes on those of the edges that are new.
    fn sample_edges(&mut self, edges: impl Iterator<Item = Edge>) {
        let is_new = |edge: &Edge| {
            !self.edges.contains_key(edge) && self.edges.insert(*edge, 0..0).is_none()
        };
        let edges: Vec<Edge> = edges.filter(is_new).collect();
        let batches: Vec<_> = edges.par_chunks(BATCH).map(|batch| self.nodes_on(batch)).collect();
        for nodes in batches.iter().flat_map(|batch| batch.chunk_by(|a, b| a.edge == b.edge)) {
            self.edges.insert(nodes[0].edge, self.nodes.len()..self.nodes.len() + nodes.len());
            self.nodes.extend(nodes);
        }
    }

    fn nodes_on(&self, edges: &[Edge]) -> Vec<Node> {
        let parts = (self.lattice.longest_edge() / self.scales.step).ceil() as usize;
        let points: Vec<Vector> =
            edges.iter().flat_map(|&e| self.lattice.divide(e, parts)).collect();
        let samples = self.sampler.sharp(&points);
        let brackets = (0..points.len()).filter(|i| i % (parts + 1) < parts).map(|i| Bracket {
            tag: i / (parts + 1),
            ends: [points[i], points[i + 1]],
            samples: [samples[i], samples[i + 1]],
        });
        let node = |(edge, crossing): (usize, Crossing)| {
            let is_known = self.sampler.is_known(crossing.point, self.scales.step);
            let state = if is_known { State::Known } else { State::Met };
            Node { crossing, edge: edges[edge], links: [None; 4], state }
        };
        bisect(self.sampler, brackets.collect()).into_iter().map(node).collect()
    }
}
