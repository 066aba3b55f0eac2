//! The empirical constants, each with its reason. `cargo test --release -p lithowave-jumps` holds
//! the shapes and media that bound them. A wavelength is that of the slowest wave at the highest
//! frequency.

// Which jumps matter.

/// The least contrast that is looked for, a change of 5%. A body of contrast 0.33 that the mesh did
/// not follow cost 2% of a trace, so this one costs about 0.2%.
pub const WEAK: f64 = 0.025;

/// A jump is followed until it fades to this share of the least that matters, so that one near that
/// limit is not torn up.
pub const FADED: f64 = 0.5;

/// The least contrast that is ever followed.
pub const FAINT: f64 = FADED * WEAK;

/// The share of a line that must be smoother than its roughness. Beds of a quarter of a wavelength,
/// or of three cells, leave it that quiet.
pub const QUIET_SHARE: f64 = 0.67;

/// How many times the roughness around it a jump's contrast must exceed `WEAK` by. Neighbours in
/// white noise seldom differ by as much.
pub const OVER_SURROUNDINGS: f64 = 8.0;

/// The same for the roughness of the whole box. A sedimentary section has a few beds that are this
/// much stronger than the rest, and following them alone gains nothing.
pub const OVER_ALL: f64 = 60.0;

/// A contrast that is enough however rough the rest of the box is: that of salt or basement against
/// sediments.
pub const STRONG: f64 = 0.25;

/// The widest ramp that is a jump, in wavelengths. A ramp of width w reflects 1 − (kw)²/6 of what a
/// step does: 1% less at a wavelet's peak, which lies at 0.4 of the highest frequency.
pub const WIDEST_RAMP: f64 = 0.1;

/// The least diagonal of a solid body or a sheet, in wavelengths. A smaller one scatters by its
/// volume, which quadrature sees.
pub const LEAST_EXTENT: f64 = 0.25;

/// The same in a grid, in cells. Fewer samples do not outline a shape.
pub const LEAST_CELLS: f64 = 4.0;

/// The thickness, in cells, that a solid bed must exceed for its staircases to be followed.
pub const LEAST_THICKNESS: f64 = 2.3;

// What the search costs.

/// The distance between the scan's lines, in steps along them. Beds are thinner than they are wide.
pub const ASPECT: f64 = 8.0;

/// The fewest samples to the shortest wavelength along a line.
pub const LEAST_STEPS: f64 = 16.0;

/// The most samples to a wavelength along a line, however fine the grid.
pub const MOST_STEPS: f64 = 256.0;

/// The scan's samples to a square or cubic wavelength. Its lines then lie about 1/4 and 1/2 of a
/// wavelength apart.
pub const SCAN_DENSITY: f64 = 250.0;

/// The least and the most samples of a scan: about 40 ms and 5 s.
pub const SCAN_SAMPLES: [f64; 2] = [2e5, 2.5e7];

/// The crossings that all sheets together may have, in 2D and 3D, before the lattice grows coarser
/// than the scan's step. They take a fraction of a second.
pub const CROSSINGS: [f64; 2] = [2e4, 2.5e4];

/// The fewest lattice edges to a wavelength, which keep a sheet with a wavelength's radius of
/// curvature within 1/300 of a wavelength.
pub const LEAST_EDGES: f64 = 6.0;

/// The crossings at which even that gives way. They take several seconds.
pub const MOST_CROSSINGS: f64 = 4e5;

// The shape of a sheet.

/// The cosine of the angle, 15°, between tangents that meet in a corner.
pub const CORNER: f64 = 0.966;

/// How far an open sheet is continued, in lattice edges plus cells. It may stop one short of its end.
pub const OVERSHOOT: f64 = 2.0;

/// How far a patch's greatest and rms misfit may exceed those of a staircase about the true surface.
/// Least squares do not minimise the former, and few steps make the latter uncertain.
pub const SLACK: [f64; 2] = [1.35, 1.15];

/// The share of its greatest possible radius that a patch takes. At that radius its own error is
/// as large as the slack; the error falls with the third power.
pub const CORE: f64 = 0.75;

/// How many radii a patch may be continued, so that it reaches the corner that stopped its growth.
pub const SKIRT: f64 = 2.5;

/// How many times wider the patches must be that replace one at a corner. Along a smooth curve,
/// neighbours differ by less.
pub const BETTER: f64 = 2.0;
