//! `.pvd` files.

use std::io::{BufWriter, Result, Write};

use crate::xml::{begin_file, check_time, escape};

/// Writes a time series: each step's time, and its file's path relative to the collection.
pub fn write_collection(
    out: impl Write,
    steps: impl IntoIterator<Item = (f64, impl AsRef<str>)>,
) -> Result<()> {
    let mut out = BufWriter::new(out);
    begin_file(&mut out, "Collection")?;
    writeln!(out, "<Collection>")?;
    for (time, file) in steps {
        check_time(time)?;
        writeln!(out, r#"<DataSet timestep="{time:?}" file="{}"/>"#, escape(file.as_ref())?)?;
    }
    writeln!(out, "</Collection>\n</VTKFile>")?;
    out.flush()
}
