//! The standard receivers: geophones and hydrophones, which write a SEG-Y file a component.

mod files;
mod group;
mod instruments;

use group::Group;
use instruments::{Geophone, Hydrophone};

lithowave_sdk::plugin!("receivers", receivers: [Group<Geophone>, Group<Hydrophone>]);
