//! `layout`: the geometry that a survey gives to a file. Any part of it may be left to the file.

use lithowave_arrays::{ByteOrder, Encoding, SampleType};
use lithowave_sdk::{Dimension, Node, Result, Value};

use super::read_metres;

const SAMPLE_TYPES: &[(&str, SampleType)] = &[
    ("f32", SampleType::F32),
    ("f64", SampleType::F64),
    ("ibm", SampleType::Ibm),
    ("i8", SampleType::Signed(1)),
    ("u8", SampleType::Unsigned(1)),
    ("i16", SampleType::Signed(2)),
    ("u16", SampleType::Unsigned(2)),
    ("i32", SampleType::Signed(4)),
    ("u32", SampleType::Unsigned(4)),
];

const BYTE_ORDERS: &[(&str, ByteOrder)] = &[("little", ByteOrder::Little), ("big", ByteOrder::Big)];

#[derive(Default)]
pub struct Layout {
    /// The directions from fastest to slowest, in any file but a Fortran-ordered NumPy array.
    pub(super) order: Option<Vec<usize>>,
    /// Whether that was given as `axes`.
    pub(super) names_indices: bool,
    pub(super) shape: Option<[usize; 3]>,
    pub(super) origin: [Option<f64>; 3],
    pub(super) spacing: [Option<f64>; 3],
    /// The unit of the file's own coordinates.
    pub(super) metres: Option<f64>,
    sample_type: Option<SampleType>,
    byte_order: Option<ByteOrder>,
}

impl Layout {
    pub fn new(node: &Node, dimension: Dimension) -> Result<Self> {
        let maps = ["shape", "origin", "spacing"].map(|key| node.get(key));
        let stray_y = maps.into_iter().flatten().find_map(|map| map.get("y"));
        if let (Dimension::Two, Some(y)) = (dimension, stray_y) {
            return Err(y.error("a survey without `domain.y` has grids in x and z only"));
        }
        let order = match node.one_of(&["fastest", "axes"])? {
            Some(("fastest", names)) => {
                Some(directions(names, dimension, "from fastest to slowest")?)
            }
            Some((_, names)) => {
                let indices = directions(names, dimension, "in the order of the indices")?;
                Some(indices.into_iter().rev().collect())
            }
            None => None,
        };
        Ok(Self {
            order,
            names_indices: node.get("axes").is_some(),
            shape: node.optional("shape", |shape| counts(shape, dimension))?,
            origin: per_axis(node.get("origin"), Node::number)?,
            spacing: per_axis(node.get("spacing"), Node::positive)?,
            metres: node.optional("coordinate_units", read_metres)?,
            sample_type: node.optional("sample_type", |name| name.choice(SAMPLE_TYPES))?,
            byte_order: node.optional("byte_order", |name| name.choice(BYTE_ORDERS))?,
        })
    }

    /// As much as applies to a file that places itself.
    pub fn units_only(&self) -> Self {
        Self { metres: self.metres, ..Self::default() }
    }

    /// Whether it says which axis is which.
    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    /// Whether it says where the samples along a direction lie.
    pub fn moves(&self, direction: usize) -> bool {
        self.origin[direction].or(self.spacing[direction]).is_some()
    }

    /// Whether it needs nothing of a file's own geometry.
    pub(super) fn is_whole(&self) -> bool {
        let is_placed = |&d: &usize| self.origin[d].and(self.spacing[d]).is_some();
        self.order.as_ref().is_some_and(|order| order.iter().all(is_placed))
    }

    /// The number of samples along each axis, the fastest first.
    pub(super) fn sizes(&self) -> Option<Vec<usize>> {
        let shape = self.shape?;
        Some(self.order.as_ref()?.iter().map(|&direction| shape[direction]).collect())
    }

    pub(super) fn encoding(&self) -> Encoding {
        Encoding {
            sample_type: self.sample_type.unwrap_or(SampleType::F32),
            byte_order: self.byte_order.unwrap_or(ByteOrder::Little),
        }
    }
}

fn counts(shape: &Node, dimension: Dimension) -> Result<[usize; 3]> {
    let mut counts = [1; 3];
    for &direction in dimension.axes() {
        counts[direction] = shape.require(Dimension::AXIS_NAMES[direction])?.count()?;
    }
    Ok(counts)
}

fn per_axis(map: Option<&Node>, read: fn(&Node) -> Result<f64>) -> Result<[Option<f64>; 3]> {
    let [x, y, z] = Dimension::AXIS_NAMES.map(|name| map?.get(name).map(read));
    Ok([x.transpose()?, y.transpose()?, z.transpose()?])
}

/// The directions that a list names. The last may go unsaid, but no more than that: a wrongly
/// guessed order has the right file size, and scrambles the model unnoticed.
fn directions(list: &Node, dimension: Dimension, in_what_order: &str) -> Result<Vec<usize>> {
    let names = match &list.value {
        Value::List(names) => names.as_slice(),
        _ => std::slice::from_ref(list),
    };
    let mut unsaid: Vec<_> =
        dimension.axes().iter().map(|&d| (Dimension::AXIS_NAMES[d], d)).collect();
    if !(unsaid.len() - 1..=unsaid.len()).contains(&names.len()) {
        let example = if dimension == Dimension::Two { "[z, x]" } else { "[z, x, y]" };
        return Err(list.expected(format!("the axes {in_what_order}, as in {example}")));
    }
    let mut order = Vec::new();
    for name in names {
        let direction = name.choice(&unsaid)?;
        unsaid.retain(|&(_, other)| other != direction);
        order.push(direction);
    }
    order.extend(unsaid.iter().map(|&(_, direction)| direction));
    Ok(order)
}
