"""Find quadrature rules on the tetrahedron that keep their shape when two vertices change places.

    python mirrored_rules.py > src/mirrored_rules.rs

Such a rule need only be exact for the even polynomials. The search starts from a product of Gauss
rules. It drops the points that matter least, or moves a pair onto the mirror, for as long as
Newton's method can make the rest exact again.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# For each degree, how many Gauss rules to start from. One search of the highest takes minutes.
STARTS = {4: 8, 6: 8, 8: 4, 10: 4, 12: 1, 14: 1}
LEAST_COORDINATE = 2e-3  # keeps points off the faces, where the material may jump
TRIES = 25  # of each kind of change, before the search ends

HEADER = """\
//! Mirrored rules on the tetrahedron. `mirrored_rules.py` writes this file.

/// Whether a point is on the mirror, then its weight and its last three coordinates. Any
/// other has an image, and they share the weight.
pub type Row = (bool, [f64; 4]);

/// Each degree with its rows.
#[rustfmt::skip]
pub const MIRRORED_RULES: &[(usize, &[Row])] = &["""


def jacobi(most: int, alpha: int, x: Array, s: Array) -> list[Array]:
    """Tabulate s^n P_n^(alpha, 0)(x / s) up to some degree."""
    values = [np.ones_like(x), ((alpha + 2) * x + alpha * s) / 2]
    for n in range(2, most + 1):
        m = 2 * n + alpha
        linear = (m - 1) * (m * (m - 2) * x + alpha**2 * s)
        back = 2 * (n + alpha - 1) * (n - 1) * m * s * s
        values.append((linear * values[-1] - back * values[-2]) / (2 * n * (n + alpha) * (m - 2)))
    return values[: most + 1]


def even_modes(degree: int, points: Array) -> Array:
    """Evaluate the even modes of `src/basis.rs` as [mode, point], the constant first."""
    a, b, c, d = points.T
    last = [jacobi(degree - n, 2 * n + 2, d - a - b - c, a + b + c + d) for n in range(degree + 1)]
    rows = []
    for i, first in list(enumerate(jacobi(degree, 0, b - a, a + b)))[::2]:
        for j, second in enumerate(jacobi(degree - i, 2 * i + 1, c - a - b, a + b + c)):
            for k, third in enumerate(last[i + j]):
                norm = (2 * i + 1) * (i + j + 1) * (2 * (i + j + k) + 3) / 3
                rows.append(norm**0.5 * first * second * third)
    return np.array(rows)


@dataclass(frozen=True)
class Rule:
    """One row for each pair, or point on the mirror: the logarithms of its weight and of three
    ratios of its coordinates. Any such numbers give positive weights and points inside.
    """

    degree: int
    logarithms: Array
    is_pair: NDArray[np.bool_]

    @classmethod
    def product(cls, degree: int, start: int) -> Rule:
        """Collapse a cube's Gauss rule. Each bit of `start` adds a point along one axis."""
        counts = [degree // 2 + least + (start >> axis & 1) for axis, least in enumerate((1, 1, 2))]
        axes = [np.polynomial.legendre.leggauss(count) for count in counts]
        rows = []
        for (x, u), (y, v), (z, w) in itertools.product(*(zip(*a, strict=True) for a in axes)):
            if x > -1e-9:
                edge = (1 - y) * (1 - z) / 8
                point = np.array([(1 - x) * edge, (1 + x) * edge, (1 + y) * (1 - z) / 4])
                weight = 3 * u * v * w * edge * (1 - z) / 4 * (2 if x > 1e-9 else 1)
                rows.append(np.log([weight, point[1] / point[0], point[2] / point[0],
                                    (1 + z) / 2 / point[0]]))  # fmt: skip
        table = np.array(rows)
        return cls(degree, table, table[:, 1] > 1e-9)

    def terms(self, shift: Array | complex = 0) -> tuple[Array, Array]:
        """Give the weights and the points, with the logarithms shifted."""
        weights, *ratios = np.exp(self.logarithms + shift).T
        shares = np.column_stack([np.ones_like(weights), *ratios])
        shares = shares / shares.sum(axis=1, keepdims=True)
        return weights, LEAST_COORDINATE + (1 - 4 * LEAST_COORDINATE) * shares

    def integrals(self, shift: Array | complex = 0) -> Array:
        """Give each row's share of each mode's mean."""
        weights, points = self.terms(shift)
        return np.asarray(even_modes(self.degree, points) * weights)

    def errors(self) -> Array:
        means = self.integrals().sum(axis=1)
        means[0] -= 1
        return np.asarray(means)

    def price(self) -> float:
        """Multiply the number of points by the error in the next two degrees."""
        further = Rule(self.degree + 2, self.logarithms, self.is_pair)
        return float((len(self.is_pair) + self.is_pair.sum()) * np.linalg.norm(further.errors()))

    def exact(self) -> Rule | None:
        """Take Levenberg and Marquardt's steps, with slopes from a complex step."""
        rule, errors, damping = self, self.errors(), 1e-3
        for step in range(120):
            size = np.linalg.norm(errors)
            if size < 1e-14:
                return rule
            if step == 30 and size > 2e-2:
                break
            slopes = [rule.integrals(1e-30j * unit).imag / 1e-30 for unit in np.eye(4)[1:]]
            slopes[0] *= rule.is_pair
            matrix = np.stack([rule.integrals(), *slopes], axis=2).reshape(len(errors), -1)
            gram = matrix @ matrix.T
            while damping < 1e4:
                change = matrix.T @ np.linalg.solve(
                    gram + damping * size * np.eye(len(gram)), errors
                )
                moved = rule.logarithms - np.clip(change.reshape(-1, 4), -1, 1)
                trial = Rule(rule.degree, moved, rule.is_pair)
                if np.linalg.norm(left := trial.errors()) < size:
                    rule, errors, damping = trial, left, damping / 3
                    break
                damping *= 5
            else:
                break
        return None

    def shorter(self) -> Iterator[Rule]:
        """Propose rules with fewer points, those that change least first."""
        whole, trials = self.integrals(), []
        on_mirror = Rule(self.degree, self.logarithms * [1, 0, 1, 1], self.is_pair)
        # The two first coordinates give way to their mean.
        on_mirror.logarithms[:, 2:] -= np.logaddexp(0, self.logarithms[:, 1:2]) - np.log(2)
        for row in np.argsort(np.linalg.norm(whole, axis=0))[:TRIES]:
            kept = np.arange(len(self.is_pair)) != row
            rule = Rule(self.degree, self.logarithms[kept], self.is_pair[kept])
            trials.append((np.linalg.norm(whole[:, row]), rule))
        changes = np.linalg.norm(on_mirror.integrals() - whole, axis=0)
        for row in [row for row in np.argsort(changes) if self.is_pair[row]][:TRIES]:
            kept = np.arange(len(self.is_pair)) != row
            table = np.where(kept[:, None], self.logarithms, on_mirror.logarithms)
            trials.append((2 * changes[row], Rule(self.degree, table, self.is_pair & kept)))
        return (rule for _, rule in sorted(trials, key=lambda trial: trial[0]))


def search(degree: int, start: int) -> Rule:
    """Shorten a rule for as long as that works."""
    best, rule = None, Rule.product(degree, start).exact()
    while rule is not None:
        best, rule = rule, next(filter(None, (trial.exact() for trial in rule.shorter())), None)
    if best is None:
        sys.exit(f"no rule of degree {degree} was found")
    return best


def main() -> None:
    """Print the rules as Rust."""
    print(HEADER)
    for degree, starts in STARTS.items():
        rule = min((search(degree, start) for start in range(starts)), key=Rule.price)
        print(f"    ({degree}, &[")
        for is_pair, weight, point in zip(rule.is_pair, *rule.terms(), strict=True):
            numbers = ", ".join(repr(float(number)) for number in (weight, *point[1:]))
            print(f"        ({str(not is_pair).lower()}, [{numbers}]),")
        print("    ]),", flush=True)
    print("];")


if __name__ == "__main__":
    main()
