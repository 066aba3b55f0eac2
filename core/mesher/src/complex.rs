//! Simplices that know their vertices, and vertices that know their simplices.

use std::ops::Deref;

/// The vertices of a point, an edge, a triangle or a tetrahedron.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Corners {
    /// Unused places hold a number that no vertex has, so that all four can be compared at once.
    vertices: [u32; 4],
    count: u8,
}

impl Default for Corners {
    fn default() -> Self {
        Self { vertices: [u32::MAX; 4], count: 0 }
    }
}

impl Deref for Corners {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.vertices[..self.count.into()]
    }
}

impl FromIterator<u32> for Corners {
    fn from_iter<I: IntoIterator<Item = u32>>(vertices: I) -> Self {
        let mut corners = Self::default();
        for vertex in vertices {
            corners.vertices[usize::from(corners.count)] = vertex;
            corners.count += 1;
        }
        corners
    }
}

impl Corners {
    pub fn of(vertices: &[u32]) -> Self {
        vertices.iter().copied().collect()
    }

    pub fn sorted(mut self) -> Self {
        self.vertices[..self.count.into()].sort_unstable();
        self
    }

    /// The simplex with `new` in the place of `old`, which keeps its orientation.
    pub fn replacing(self, old: u32, new: u32) -> Self {
        Self {
            vertices: self.vertices.map(|vertex| if vertex == old { new } else { vertex }),
            ..self
        }
    }

    /// The face opposite a vertex.
    pub fn without(self, vertex: u32) -> Self {
        self.iter().copied().filter(|&other| other != vertex).collect()
    }

    /// The faces, each with its vertices in ascending order.
    pub fn faces(self) -> impl Iterator<Item = Self> {
        (0..self.len()).map(move |k| self.without(self[k]).sorted())
    }

    /// The edges, each with its vertices in ascending order.
    pub fn edges(self) -> impl Iterator<Item = [u32; 2]> {
        let pairs = (1..self.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.map(move |(a, b)| [self[a].min(self[b]), self[a].max(self[b])])
    }

    pub fn contains(&self, vertex: &u32) -> bool {
        self.vertices.iter().fold(false, |found, own| found | (own == vertex))
    }

    pub fn holds(&self, vertices: &[u32]) -> bool {
        vertices.iter().all(|vertex| self.contains(vertex))
    }
}

/// A simplex, and a number that its pieces inherit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tagged {
    pub corners: Corners,
    pub tag: u32,
}

/// A set of simplices of any dimensions.
#[derive(Default)]
pub struct Complex {
    /// A slot without corners is vacant.
    slots: Vec<Tagged>,
    vacant: Vec<u32>,
    /// For each vertex, the slots of its simplices.
    stars: Vec<Vec<u32>>,
}

impl Complex {
    pub fn add(&mut self, simplex: Tagged) {
        let slot = self.vacant.pop().unwrap_or(self.slots.len() as u32);
        match self.slots.get_mut(slot as usize) {
            Some(vacant) => *vacant = simplex,
            None => self.slots.push(simplex),
        }
        for &vertex in simplex.corners.iter() {
            if self.stars.len() <= vertex as usize {
                self.stars.resize_with(vertex as usize + 1, Vec::new);
            }
            self.stars[vertex as usize].push(slot);
        }
    }

    pub fn remove(&mut self, slot: u32) {
        for &vertex in std::mem::take(&mut self.slots[slot as usize]).corners.iter() {
            self.stars[vertex as usize].retain(|&other| other != slot);
        }
        self.vacant.push(slot);
    }

    pub fn set_tag(&mut self, slot: u32, tag: u32) {
        self.slots[slot as usize].tag = tag;
    }

    /// One more than the greatest slot.
    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// Every simplex, with its slot.
    pub fn all(&self) -> impl Iterator<Item = (u32, Tagged)> {
        (0..).zip(self.slots.iter().copied()).filter(|(_, simplex)| !simplex.corners.is_empty())
    }

    /// The simplices that have all of some vertices, with their slots.
    pub fn slots_around<'a>(&'a self, support: &'a [u32]) -> impl Iterator<Item = (u32, Tagged)> {
        let star = self.stars.get(support[0] as usize).map_or(&[][..], Vec::as_slice);
        star.iter()
            .map(|&slot| (slot, self.slots[slot as usize]))
            .filter(|(_, simplex)| simplex.corners.holds(&support[1..]))
    }

    /// The simplices that have all of some vertices.
    pub fn around<'a>(&'a self, support: &'a [u32]) -> impl Iterator<Item = Tagged> {
        self.slots_around(support).map(|(_, simplex)| simplex)
    }

    /// The other vertices of the simplices around `support`, in ascending order.
    pub fn ring(&self, support: &[u32]) -> Vec<u32> {
        let mut ring = Vec::with_capacity(32);
        for simplex in self.around(support) {
            for vertex in simplex.corners.iter() {
                if !support.contains(vertex) && !ring.contains(vertex) {
                    ring.push(*vertex);
                }
            }
        }
        ring.sort_unstable();
        ring
    }

    /// The simplices that [`Complex::reconnect`] would make.
    pub fn reconnected<'a>(
        &'a self,
        support: &'a [u32],
        apex: u32,
    ) -> impl Iterator<Item = Tagged> {
        let apart = self.around(support).filter(move |simplex| !simplex.corners.contains(&apex));
        apart.flat_map(move |Tagged { corners, tag }| {
            support.iter().map(move |&old| Tagged { corners: corners.replacing(old, apex), tag })
        })
    }

    /// Takes out the simplices around `support`, and joins the walls of the hole to `apex`.
    ///
    /// Every change of the mesh is one of these. With a new apex, it splits an edge, a face or a
    /// cell, or moves a vertex. With an apex from the ring, it collapses an edge, or flips an edge
    /// or a face.
    pub fn reconnect(&mut self, support: &[u32], apex: u32) {
        let made: Vec<_> = self.reconnected(support, apex).collect();
        let old: Vec<_> = self.slots_around(support).map(|(slot, _)| slot).collect();
        old.into_iter().for_each(|slot| self.remove(slot));
        made.into_iter().for_each(|simplex| self.add(simplex));
        if let &[vertex] = support
            && let Some(star) = self.stars.get_mut(vertex as usize)
        {
            *star = Vec::new();
        }
    }
}
