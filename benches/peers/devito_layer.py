"""A double couple under one layer, in 3D, with Devito.

The scheme is that of devito_lamb.py. Four things are tuned in its favour:

- rows are squeezed from the surface down to the interface, and are taller below;
- cells grow outside the domain, so a sponge of some wavelengths takes few of them;
- the interface is a band-limited step in Backus's averages, and so of high order;
- the material is stored by row, and costs no memory traffic.

Arrays are indexed [row, y, x]. Inside the solver the vertical axis points down.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from devito import Buffer, Eq, Grid, Operator, SpaceDimension, SparseTimeFunction, TimeFunction
from scipy.integrate import cumulative_trapezoid
from staggered import LANES, STENCILS, Array, Result, Ricker, difference, image, profile, run
from sympy import Expr

ORDER = 8
VP, VS, RHO = np.array([[4000.0, 6000.0], [2000.0, 3464.0], [2600.0, 2700.0]])
INTERFACE, SOURCE_DEPTH, MOMENT_XY, WAVELET = 1000.0, 2000.0, 1e18, Ricker(1.0, 1.3)
X_RANGE, Y_RANGE, DEPTH = (-1000.0, 5500.0), (-1000.0, 5800.0), 3500.0
RECEIVERS = np.array(
    [[600, 800], [1900, 600], [1800, 2400], [1000, 3900], [4500, 2200], [3600, 4800]], dtype=float
)
TIMES = 0.01 * np.arange(701, dtype=np.float64)

SAMPLES = 32  # a cell, in the tables that describe an axis


@dataclass(frozen=True)
class Settings:
    """The spacing in metres, spacing / top cell height, and the sponge.

    That has so many cells, the last of which is `growth` times wider than the first, and leaves
    `amplitude` of a P wave that crosses it twice.
    """

    spacing: float
    refine: float
    cells: int
    growth: float
    amplitude: float


class Axis:
    """Cell widths, positions and the sponge's rate, tabulated over the fractional cell number."""

    def __init__(self, settings: Settings, widths: Array, outside: Array, start: float) -> None:
        """`outside` counts cells into the sponge. The domain begins at the position `start`."""
        share = np.maximum(outside, 0) / settings.cells
        self.cell = np.arange(len(widths)) / SAMPLES
        self.count = len(widths) // SAMPLES
        self.width = widths * (1 + (settings.growth - 1) * share**2)
        along = cumulative_trapezoid(self.width, self.cell, initial=0)
        self.position = start + along - along[np.argmax(outside <= 0)]
        crossing = np.trapezoid(share**3 * self.width, self.cell) / VP[1]
        sides = 2 if outside[0] > 0 else 1
        self.rate = -math.log(settings.amplitude) * sides / (2 * crossing) * share**3

    @classmethod
    def across(cls, settings: Settings, low: float, high: float, multiple: int) -> Axis:
        """A horizontal axis with a multiple of some cells, and x = 0 half a cell off a node."""
        h = settings.spacing
        first = math.ceil(-low / h - 0.5) + 0.5
        inside = math.ceil(high / h + first)
        count = multiple * math.ceil((inside + 2 * settings.cells) / multiple)
        cell = np.arange(count * SAMPLES) / SAMPLES - (count - inside) // 2
        return cls(settings, np.full(len(cell), h), np.maximum(-cell, cell - inside), -first * h)

    @classmethod
    def down(cls, settings: Settings) -> Axis:
        """The vertical axis."""
        depth, top = np.linspace(0, DEPTH, 3501), settings.spacing / settings.refine

        def rise(start: float, end: float) -> Array:
            return np.asarray(
                np.sin(np.pi / 2 * np.clip((depth - start) / (end - start), 0, 1)) ** 2
            )

        # At the interface, rows are as flat as the surface's time step allows.
        middle = top * VP[1] / VP[0]
        by_depth = top + (middle - top) * rise(0, 0.8 * INTERFACE)
        by_depth += (settings.spacing - middle) * rise(1.2 * INTERFACE, 3 * INTERFACE)
        passed = cumulative_trapezoid(1 / by_depth, depth, initial=0)
        row, inside = np.arange(1000 * SAMPLES) / SAMPLES, math.ceil(passed[-1])
        heights = np.interp(row, passed, by_depth)
        used = (inside + settings.cells) * SAMPLES
        return cls(settings, heights[:used], row[:used] - inside, 0.0)

    def at(self, table: Array, half: int) -> Array:
        """A table's values on the nodes, or half a cell further on."""
        return table[half * SAMPLES // 2 :: SAMPLES]

    def locate(self, position: Array | float) -> Array:
        """Fractional cell numbers."""
        return np.asarray(np.interp(position, self.position, self.cell))


def averaged(values: Array, rows: Axis, half: int) -> Array:
    """A quantity of the layer and the half-space at each row, as a band-limited step."""
    offsets = np.linspace(-4, 4, 801)
    step = cumulative_trapezoid(np.sinc(offsets) * np.kaiser(801, 4), initial=0)
    below = np.interp(rows.at(rows.cell, half) - rows.locate(INTERFACE), offsets, step / step[-1])
    return np.asarray(values[0] + (values[1] - values[0]) * below)


def simulate(settings: Settings) -> Result:
    """Model the shot."""
    rows = Axis.down(settings)
    axes = [rows, Axis.across(settings, *Y_RANGE, 1), Axis.across(settings, *X_RANGE, LANES)]
    dims = z, y, x = [SpaceDimension(name) for name in "zyx"]
    shape = tuple(axis.count for axis in axes)
    grid = Grid(shape, extent=tuple(n - 1 for n in shape), dimensions=(z, y, x), dtype=np.float32)
    vx, vy, vz, sxx, syy, szz, syz, sxz, sxy = (
        TimeFunction(name=name, grid=grid, space_order=LANES, time_order=1, save=Buffer(1))
        for name in ("vx", "vy", "vz", "sxx", "syy", "szz", "syz", "sxz", "sxy")
    )
    h, gain = settings.spacing, sum(abs(weight) for weight in STENCILS[ORDER])
    fastest = averaged(VP, rows, 0) * np.sqrt(2 / h**2 + rows.at(rows.width, 0) ** -2.0)
    dt = float(0.98 / (gain * fastest.max()))
    steps = math.ceil((TIMES[-1] + 0.3) / dt) + 2

    def by_axis(name: str, table: dict[SpaceDimension, Array]) -> dict[SpaceDimension, list[Expr]]:
        return {
            dim: [profile(f"{name}{dim}{half}", dim, axis.at(table[dim], half)) for half in (0, 1)]
            for dim, axis in zip(dims, axes, strict=True)
        }

    keep = by_axis("k", {d: np.exp(-dt * a.rate) for d, a in zip(dims, axes, strict=True)})
    per_width = by_axis("r", {d: 1 / a.width for d, a in zip(dims, axes, strict=True)})

    # On the surface szz stays zero, which leaves sxx and syy with the plate's moduli.
    mu, modulus = RHO * VS**2, RHO * VP**2
    ratio = averaged(1 - 2 * mu / modulus, rows, 0)
    vertical = (np.arange(rows.count) > 0) / averaged(1 / modulus, rows, 0)
    plate = averaged(4 * mu * (1 - mu / modulus), rows, 0)
    c66 = profile("c66", z, dt * averaged(mu, rows, 0))
    c44 = profile("c44", z, dt / averaged(1 / mu, rows, 1))
    c33, c13 = profile("c33", z, dt * vertical), profile("c13", z, dt * ratio * vertical)
    c11 = profile("c11", z, dt * (plate + ratio**2 * vertical))
    c12 = profile("c12", z, c11.data - 2 * c66.data)
    buoyancy = [profile(f"b{half}", z, dt / averaged(RHO, rows, half)) for half in (0, 1)]

    def d(field: Expr, dim: SpaceDimension, half: int) -> Expr:
        return difference(field, dim, ORDER, ahead=bool(half)) * per_width[dim][half]

    def advance(field: TimeFunction, off_node: str, change: Expr) -> Eq:
        kept = math.prod(keep[dim][dim.name in off_node] for dim in dims)
        return Eq(field.forward, kept * (field + change))

    def points(name: str, depth: float, on_map: Array, off_node: str) -> SparseTimeFunction:
        cells = [rows.locate(np.full(len(on_map), depth))]
        cells += [axes[1].locate(on_map[:, 1]), axes[2].locate(on_map[:, 0])]
        return SparseTimeFunction(
            name=name,
            grid=grid,
            npoint=len(on_map),
            nt=steps,
            coordinates=np.column_stack(cells) - [0.5 * (dim.name in off_node) for dim in dims],
            interpolation="sinc",
            r=4,
        )

    # Step n takes the stresses from time n dt to (n + 1) dt, and subtracts the moment from them.
    stress_times = dt * np.arange(steps + 1, dtype=np.float64)
    source = points("source", SOURCE_DEPTH, np.zeros((1, 2)), "xy")
    volume = h * h * np.interp(SOURCE_DEPTH, rows.position, rows.width)
    source.data[:, 0] = -MOMENT_XY * np.diff(WAVELET.dispersed(stress_times)) / volume
    records = [points(f"record{n}", 0.0, RECEIVERS, off) for n, off in enumerate(["x", "y", ""])]

    # vz lies half a cell down: carry it up with the slope that zero traction implies.
    ux, uy, uz = vx.forward, vy.forward, vz.forward
    slope = -float(ratio[0]) * (ux - ux.subs(x, x - 1) + uy - uy.subs(y, y - 1)) / h
    surface_vz = uz - float(rows.at(rows.position, 1)[0]) * slope
    exx, eyy, ezz = d(ux, x, 0), d(uy, y, 0), d(uz, z, 0)
    operator = Operator(
        [
            advance(vx, "x", buoyancy[0] * (d(sxx, x, 1) + d(sxy, y, 0) + d(sxz, z, 0))),
            advance(vy, "y", buoyancy[0] * (d(sxy, x, 0) + d(syy, y, 1) + d(syz, z, 0))),
            advance(vz, "z", buoyancy[1] * (d(sxz, x, 0) + d(syz, y, 0) + d(szz, z, 1))),
            *(eq for v in (vx, vy, vz) for eq in image(v, ORDER, 1, on_surface=v is not vz)),
            advance(sxx, "", c11 * exx + c12 * eyy + c13 * ezz),
            advance(syy, "", c12 * exx + c11 * eyy + c13 * ezz),
            advance(szz, "", c13 * (exx + eyy) + c33 * ezz),
            advance(syz, "yz", c44 * (d(uy, z, 1) + d(uz, y, 1))),
            advance(sxz, "xz", c44 * (d(ux, z, 1) + d(uz, x, 1))),
            advance(sxy, "xy", c66 * (d(ux, y, 1) + d(uy, x, 1))),
            source.inject(sxy.forward, expr=source),
            *(eq for s in (szz, syz, sxz) for eq in image(s, ORDER, -1, on_surface=s is szz)),
            *(r.interpolate(v) for r, v in zip(records, (ux, uy, -surface_vz), strict=True)),
        ],
        subs=grid.spacing_map,
    )
    seconds = run(operator, steps)
    traces = np.array([record.data.T for record in records], dtype=np.float64)
    return Result(WAVELET.restored(traces, stress_times[:-1] + dt / 2, TIMES, 0.2), seconds)


def main() -> None:
    """Run one setting."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="an .npz file")
    parser.add_argument("--spacing", type=float, default=280.0, help="of the grid, m")
    parser.add_argument("--refine", type=float, default=3.0, help="spacing / top cell height")
    parser.add_argument("--cells", type=int, default=19, help="across the sponge")
    parser.add_argument("--growth", type=float, default=3.0, help="of the sponge's cells")
    parser.add_argument("--amplitude", type=float, default=0.2, help="that the sponge leaves")
    args = parser.parse_args()
    settings = Settings(args.spacing, args.refine, args.cells, args.growth, args.amplitude)
    simulate(settings).save(args.output)


if __name__ == "__main__":
    main()
