//! Seismic modelling: a YAML survey in, SEG-Y out.
