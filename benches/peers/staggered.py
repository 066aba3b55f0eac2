"""What the Devito scripts share: staggered velocity-stress leapfrog, in f32 on one thread."""

from __future__ import annotations

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from devito import Dimension, Eq, Function, Operator, TimeFunction, configuration
from numpy.typing import NDArray
from sympy import Expr

Array = NDArray[np.floating]

STENCILS = {
    4: (9 / 8, -1 / 24),
    8: (1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168),
}
LANES = 16  # halo width and row length are multiples of this, so that rows stay aligned

configuration["language"] = "C"  # one thread; Devito passes -O3 -march=native itself
configuration["log-level"] = "WARNING"


@dataclass(frozen=True)
class Result:
    """Traces as [component, receiver, sample] with z up, and the time loop's CPU seconds."""

    traces: Array
    kernel_seconds: float

    def save(self, path: Path) -> None:
        np.savez(path, traces=self.traces, kernel_seconds=self.kernel_seconds)


@dataclass(frozen=True)
class Ricker:
    """The sources' time function: Hz and seconds."""

    frequency: float
    delay: float

    def at(self, t: Array) -> Array:
        a = np.pi * self.frequency * (t - self.delay)
        return np.asarray((1 - 2 * a**2) * np.exp(-(a**2)))

    def dispersed(self, times: Array) -> Array:
        """The wavelet at the times of leapfrog's steps, with that scheme's time error added."""
        early = times[times < 4 * self.delay]
        warped = self.warp(self.at(early), early, early, early[1] - early[0], inverse=False)
        return np.pad(warped, (0, len(times) - len(early)))

    def restored(self, traces: Array, trace_times: Array, times: Array, fade: float) -> Array:
        """Recordings at `times`, without that error. Their last `fade` seconds are tapered."""
        dt = trace_times[1] - trace_times[0]
        taper = np.sin(np.pi / 2 * np.minimum((trace_times[-1] - trace_times) / fade, 1)) ** 2
        every = max(1, int(0.04 / self.frequency / dt))
        thinned = (traces * taper)[..., ::every]
        return self.warp(thinned, trace_times[::every], times, dt, inverse=True)

    def warp(self, traces: Array, t_in: Array, t_out: Array, dt: float, *, inverse: bool) -> Array:
        """Add or remove leapfrog's time dispersion (Koene et al., 2018, GJI 213, 169).

        Leapfrog at angular frequency w responds as the exact equation does at
        (2 / dt) sin(w dt / 2), so the error is a known relabelling of frequencies.
        """
        step = np.pi / (1.5 * t_in[-1])
        omega = np.arange(step / 2, 2 * np.pi * 4.5 * self.frequency, step)
        read_at = 2 / dt * (np.arcsin if inverse else np.sin)(omega * dt / 2)
        spectrum = traces @ np.exp(-1j * np.outer(t_in, read_at)) * (t_in[1] - t_in[0])
        return np.asarray((spectrum @ np.exp(1j * np.outer(omega, t_out))).real * step / np.pi)


def profile(name: str, dim: Dimension, values: Array) -> Function:
    """A coefficient that varies along one axis only."""
    function = Function(name=name, dimensions=(dim,), shape=values.shape, dtype=np.float32)
    function.data[:] = values
    return function


def difference(field: Expr, dim: Dimension, order: int, *, ahead: bool) -> Expr:
    """Staggered difference per cell, half a cell ahead of or behind the field."""
    shift = int(ahead)
    return sum(
        weight * (field.subs(dim, dim + (k + shift)) - field.subs(dim, dim + (shift - k - 1)))
        for k, weight in enumerate(STENCILS[order])
    )


def image(field: TimeFunction, order: int, sign: int, *, on_surface: bool) -> list[Eq]:
    """Mirror the newest values of a field into the halo above the free surface."""
    t, _, *across = field.dimensions
    return [
        Eq(field[(t + 1, -k, *across)], sign * field[(t + 1, k if on_surface else k - 1, *across)])
        for k in range(1, order // 2 + 1)
    ]


def run(operator: Operator, steps: int) -> float:
    """Compile an operator, take its steps, and return the CPU seconds of those alone."""
    arguments = operator.arguments(time_M=steps - 1)
    kernel = operator.cfunction
    values = [arguments[parameter.name] for parameter in operator.parameters]
    start = time.process_time()
    kernel(*values)
    return time.process_time() - start
