//! The standard receivers: geophones, hydrophones and fibres. Each component gets a SEG-Y or an SU
//! file.

mod das;
mod fibre;
mod files;
mod gauge;
mod group;
mod instruments;

use das::Das;
use group::Group;
use instruments::{Geophone, Hydrophone};

lithowave_sdk::plugin!("receivers", receivers: [Group<Geophone>, Group<Hydrophone>, Group<Das>]);
