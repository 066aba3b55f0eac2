//! `.vtu` files: an XML header, then each array as raw bytes behind its length.

use std::io::{BufWriter, Result, Write};
use std::ops::Range;

use bytemuck::Pod;

use crate::lattice;
use crate::xml::{begin_file, check_time, escape, require};

pub const LAGRANGE_TRIANGLE: u8 = 69;
pub const LAGRANGE_TETRAHEDRON: u8 = 71;
pub const HIGHEST_ORDER: usize = 10;

/// What stands between the header and the arrays.
pub const APPENDED: &str = "\n<AppendedData encoding=\"raw\">\n_";

/// The most that a callback is asked for at once: enough to share among threads.
const BATCH_BYTES: usize = 1 << 20;

type Fill<'a> = Box<dyn FnMut(Range<usize>, &mut [f32]) + 'a>;

/// A field with values at every node.
pub struct Array<'a> {
    name: String,
    components: usize,
    fill: Fill<'a>,
}

impl<'a> Array<'a> {
    /// A field of 1, 3 or 6 components. ParaView reads 6 as a symmetric tensor in the order
    /// **xx, yy, zz, xy, yz, xz**, which is not Voigt's.
    ///
    /// `fill` sets the values of a range of cells: cell by cell, node by node in the order of
    /// [`lattice`], with a node's components together.
    pub fn new(
        name: impl Into<String>,
        components: usize,
        fill: impl FnMut(Range<usize>, &mut [f32]) + 'a,
    ) -> Self {
        Self { name: name.into(), components, fill: Box::new(fill) }
    }
}

/// Like cells at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// 2 for triangles, 3 for tetrahedra.
    pub dimension: usize,
    /// The degree of the geometry and of the fields, from 1 to 10.
    pub order: usize,
    /// The number of cells.
    pub cells: usize,
    /// The time, stored as the field datum `TimeValue`.
    pub time: f64,
}

impl Grid {
    /// Writes a `.vtu` file. `positions` sets the nodes of a range of cells, cell by cell in the
    /// order of [`lattice`]. Each callback in turn gets ascending ranges that cover the cells once.
    ///
    /// Arguments that a file cannot hold are refused before anything is written.
    pub fn write(
        &self,
        out: impl Write,
        positions: impl FnMut(Range<usize>, &mut [[f64; 3]]),
        arrays: &mut [Array],
    ) -> Result<()> {
        self.check(arrays)?;
        let nodes = lattice(self.dimension, self.order).len();
        let header = self.header(nodes, arrays)?;
        let out = &mut BufWriter::new(out);
        begin_file(out, "UnstructuredGrid")?;
        write!(out, "{header}{APPENDED}")?;

        self.append(out, nodes, positions)?;
        self.append(out, nodes, |cells, connectivity: &mut [i64]| {
            connectivity.iter_mut().zip(cells.start * nodes..).for_each(|(to, n)| *to = n as i64);
        })?;
        self.append(out, 1, |cells, ends: &mut [i64]| {
            ends.iter_mut().zip(cells).for_each(|(end, cell)| *end = ((cell + 1) * nodes) as i64);
        })?;
        let kind = if self.dimension == 2 { LAGRANGE_TRIANGLE } else { LAGRANGE_TETRAHEDRON };
        self.append(out, 1, |_, kinds: &mut [u8]| kinds.fill(kind))?;
        for array in arrays {
            self.append(out, nodes * array.components, &mut array.fill)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")?;
        out.flush()
    }

    fn check(&self, arrays: &[Array]) -> Result<()> {
        let Self { dimension, order, time, .. } = *self;
        require(matches!(dimension, 2 | 3), || {
            format!("the dimension is {dimension}, not 2 or 3")
        })?;
        require((1..=HIGHEST_ORDER).contains(&order), || {
            format!("the order is {order}, not from 1 to {HIGHEST_ORDER}")
        })?;
        for (index, Array { name, components, .. }) in arrays.iter().enumerate() {
            require(matches!(components, 1 | 3 | 6), || {
                format!("`{name}` has {components} components, not 1, 3 or 6")
            })?;
            // A reader keeps only one of the arrays that share a name.
            let is_new = arrays[..index].iter().all(|earlier| earlier.name != *name);
            require(is_new && !name.is_empty(), || format!("array {index} needs its own name"))?;
        }
        check_time(time)
    }

    /// Declares the arrays in the order in which they are appended.
    fn header(&self, nodes: usize, arrays: &[Array]) -> Result<String> {
        let Self { cells, time, .. } = *self;
        let points = cells * nodes;
        let mut offset = 0;
        let mut declare = |name: &str, (kind, width), components: usize, tuples: usize| {
            let element = format!(
                "<DataArray Name=\"{name}\" type=\"{kind}\" NumberOfComponents=\"{components}\" \
                 format=\"appended\" offset=\"{offset}\"/>\n"
            );
            offset += size_of::<u64>() + tuples * components * width;
            element
        };
        let positions = declare("Points", ("Float64", 8), 3, points);
        let topology = declare("connectivity", ("Int64", 8), 1, points)
            + &declare("offsets", ("Int64", 8), 1, cells)
            + &declare("types", ("UInt8", 1), 1, cells);
        let mut fields = String::new();
        for array in arrays {
            fields += &declare(&escape(&array.name)?, ("Float32", 4), array.components, points);
        }
        Ok(format!(
            r#"<UnstructuredGrid>
<FieldData>
<DataArray Name="TimeValue" type="Float64" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
</FieldData>
<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">
<Points>
{positions}</Points>
<Cells>
{topology}</Cells>
<PointData>
{fields}</PointData>
</Piece>
</UnstructuredGrid>"#
        ))
    }

    /// Streams one array that has `per_cell` values in each cell.
    fn append<T: Pod>(
        &self,
        out: &mut impl Write,
        per_cell: usize,
        mut fill: impl FnMut(Range<usize>, &mut [T]),
    ) -> Result<()> {
        let cell_bytes = per_cell * size_of::<T>();
        out.write_all(&(self.cells as u64 * cell_bytes as u64).to_ne_bytes())?;
        let batch = BATCH_BYTES / cell_bytes;
        let mut values = Vec::new();
        for start in (0..self.cells).step_by(batch) {
            let cells = start..self.cells.min(start + batch);
            values.clear();
            values.resize(cells.len() * per_cell, T::zeroed());
            fill(cells, &mut values);
            out.write_all(bytemuck::cast_slice(&values))?;
        }
        Ok(())
    }
}
