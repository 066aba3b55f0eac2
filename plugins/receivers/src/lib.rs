//! The standard receivers (geophones, hydrophones and fibres), and the formats SEG-Y and SU.

mod das;
mod fibre;
mod files;
mod formats;
mod gauge;
mod instruments;
mod side;

use das::Das;
use formats::{Segy, Su, SuXdr};
use instruments::{Geophone, Hydrophone};

lithowave_sdk::plugin!(
    "receivers",
    receivers: [Geophone, Hydrophone, Das],
    formats: [Segy, Su, SuXdr],
);
