//! Two dimensions or three.

/// The dimension of space.
///
/// Set-up keeps points, vectors and tensors in their 3D shape, with y = 0 in 2D. Wavefields hold
/// only the components that [`axes`](Self::axes) and [`voigt`](Self::voigt) list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    /// Plane strain in (x, z), on triangles.
    Two,
    /// Tetrahedra.
    Three,
}

impl Dimension {
    /// 2 or 3.
    pub const fn count(self) -> usize {
        self.axes().len()
    }

    /// The number of an element's faces, and of its vertices.
    pub const fn faces(self) -> usize {
        self.count() + 1
    }

    /// Which of x, y and z take part.
    pub const fn axes(self) -> &'static [usize] {
        match self {
            Self::Two => &[0, 2],
            Self::Three => &[0, 1, 2],
        }
    }

    /// Which of xx, yy, zz, yz, xz and xy take part.
    pub const fn voigt(self) -> &'static [usize] {
        match self {
            Self::Two => &[0, 2, 4],
            Self::Three => &[0, 1, 2, 3, 4, 5],
        }
    }

    /// The highest polynomial order on offer.
    pub const fn max_order(self) -> usize {
        match self {
            Self::Two => 8,
            Self::Three => 7,
        }
    }
}

impl std::fmt::Display for Dimension {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}D", self.count())
    }
}
