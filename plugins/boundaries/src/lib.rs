//! The standard boundaries. [`Boundary`](lithowave_sdk::Boundary) defines their R, V and T.

mod driven;
mod passive;
mod pml;

lithowave_sdk::plugin!("boundaries", boundaries: [
    passive::FreeSurface,
    pml::Pml,
    passive::Absorbing,
    passive::Rigid,
    passive::Periodic,
    driven::Velocity,
    driven::Traction,
]);
