//! The data that those calls take and give.

use abi_stable::StableAbi;
use abi_stable::std_types::{ROption, RSlice, RString};

use super::*;

pub type Point = [f64; 3];
pub type Vector = [f64; 3];
pub type Tensor = [f64; 6];

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Dimension {
    Two,
    Three,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Side {
    Both,
    Fluid,
    Solid,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Sampling {
    pub interval: f64,
    pub count: usize,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Site {
    pub position: Point,
    pub depth: f64,
    pub region: u32,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Properties {
    pub density: f64,
    pub stiffness: Stiffness,
    pub qp: f64,
    pub qs: f64,
    pub reference_frequency: f64,
}

#[repr(transparent)]
#[derive(Clone, Copy, StableAbi)]
pub struct Stiffness(pub [[f64; 6]; 6]);

#[repr(u8)]
#[derive(Clone, StableAbi)]
pub enum Interface {
    Plane { axis: u8, at: f64 },
    Horizon(AnyHorizon),
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Emitter {
    pub position: Point,
    pub force: Vector,
    pub moment: Tensor,
    pub wavelet: AnyWavelet,
    pub delay: f64,
    pub side: Side,
    pub profile: ROption<AnyProfile>,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Band {
    pub low: f64,
    pub dominant: f64,
    pub high: f64,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Face {
    pub centre: Point,
    pub normal: Vector,
    pub normal_impedance: f64,
    pub tangential_impedance: f64,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Reflection {
    pub normal: f64,
    pub tangential: f64,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Drive {
    pub velocity: Vector,
    pub traction: Vector,
    pub wavelet: AnyWavelet,
    pub delay: f64,
    pub profile: ROption<AnyProfile>,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Treatment {
    Plain,
    Periodic,
    Layer(Layer),
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Layer {
    pub matched: bool,
    pub thickness: f64,
    pub reflection: f64,
}

#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct Component {
    pub name: RString,
    pub unit: RString,
    pub meaning: RString,
    pub sense: Sense,
    pub time_derivative: i32,
    pub space_derivative: i32,
    pub side: Side,
}

#[repr(u8)]
#[derive(Clone, Copy, StableAbi)]
pub enum Sense {
    Other,
    Pressure,
    East,
    North,
    Up,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Station {
    pub number: u32,
    pub label: u32,
    pub position: Point,
    pub surface: f64,
    pub is_live: bool,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Tap {
    pub position: Point,
    pub velocity: Vector,
    pub stress: Tensor,
    pub gradient: [Vector; 3],
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct Gather<'a> {
    pub source: Station,
    pub stations: RSlice<'a, Station>,
    pub samples: RSlice<'a, f64>,
    pub trace_length: usize,
}
