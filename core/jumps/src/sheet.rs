//! The connected and oriented sets among the crossings that were followed.

use crate::Vector;
use crate::lattice::Lattice;
use crate::trace::{Node, State};

pub struct Sheet {
    /// Their links are numbers in this list, and are mutual.
    pub nodes: Vec<Node>,
    /// Whether the sheet faces along each node's edge, or against it.
    pub is_forward: Vec<bool>,
    valence: usize,
}

impl Sheet {
    pub fn point(&self, node: usize) -> Vector {
        self.nodes[node].crossing.point
    }

    pub fn distance(&self, from: usize, to: usize) -> f64 {
        (self.point(from) - self.point(to)).norm()
    }

    /// The direction of a node's edge that leads to the sheet's front. Summed over an area, these
    /// give its mean normal.
    pub fn facing(&self, node: usize) -> Vector {
        Vector::ith(self.nodes[node].edge.axis, if self.is_forward[node] { 1.0 } else { -1.0 })
    }

    pub fn is_on_rim(&self, node: usize) -> bool {
        self.nodes[node].neighbours().count() < self.valence
    }

    /// The diagonal of the box around it.
    pub fn extent(&self) -> f64 {
        let points = (0..self.nodes.len()).map(|node| self.point(node));
        let first = self.point(0);
        let (low, high) = points.fold((first, first), |(low, high), p| (low.inf(&p), high.sup(&p)));
        (high - low).norm()
    }
}

/// The sheets that have at least the crossings of a speck around one node of the lattice.
pub fn split(nodes: &[Node], lattice: &Lattice) -> Vec<Sheet> {
    let mut numbers = vec![None; nodes.len()];
    let mut sheets = Vec::new();
    for first in 0..nodes.len() {
        if nodes[first].state == State::Followed && numbers[first].is_none() {
            sheets.push(gather(first, nodes, lattice, &mut numbers));
        }
    }
    sheets.retain(|sheet| sheet.nodes.len() >= 2 * lattice.dimension.count());
    sheets
}

/// The sheet of one node. Each of its nodes gets its number there. A link that would twist the sheet
/// is left out.
fn gather(first: usize, nodes: &[Node], lattice: &Lattice, numbers: &mut [Option<u32>]) -> Sheet {
    let mut sheet = Sheet { nodes: Vec::new(), is_forward: vec![true], valence: lattice.valence() };
    let mut members = vec![first];
    numbers[first] = Some(0);
    while let Some(&member) = members.get(sheet.nodes.len()) {
        let (mut node, is_forward) = (nodes[member], sheet.is_forward[sheet.nodes.len()]);
        for slot in 0..lattice.valence() {
            let link = node.links[slot].take().map(|link| link as usize);
            let Some(next) = link.filter(|&next| nodes[next].state == State::Followed) else {
                continue;
            };
            // Around a face, the two crossings of a jump face opposite ways.
            let perimeter = lattice.face(node.edge, slot).map(|face| face.perimeter());
            let runs_along =
                |node: &Node| perimeter.is_some_and(|p| p.contains(&(node.edge, true)));
            let wanted = is_forward ^ (runs_along(&node) == runs_along(&nodes[next]));
            let number = *numbers[next].get_or_insert_with(|| {
                members.push(next);
                sheet.is_forward.push(wanted);
                members.len() as u32 - 1
            });
            node.links[slot] = (sheet.is_forward[number as usize] == wanted).then_some(number);
        }
        sheet.nodes.push(node);
    }
    sheet
}
