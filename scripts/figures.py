"""Draws the pictures of docs/verification.md, which gives the commands that make their data.

Usage: figures.py DATA_FOLDER PICTURE_FOLDER [PICTURE...]
"""

import csv
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import NDArray

Array = NDArray[np.float64]
Curves = dict[tuple[str, str, str], dict[str, list[tuple[float, float]]]]

PUBLISHED = Path(__file__).parents[1] / "core/verify/src/published.csv"


def read_errors(path: Path) -> Curves:
    """Points (h or mu, error), by problem, flux and quantity, and then by order."""
    curves: Curves = defaultdict(lambda: defaultdict(list))
    with path.open() as file:
        for row in csv.DictReader(file):
            along, part = row["h"], row["quantity"]
            if row["problem"] == "rayleigh_incompressible":
                along, part = row["mu"], f"{part}, h = {float(along)}"
            panel = curves[row["problem"], row["flux"], part]
            panel[row["N"]].append((float(along), float(row["error"])))
    return curves


def convergence(data: Path) -> Figure:
    ours, published = read_errors(data / "errors.csv"), read_errors(PUBLISHED)
    figure = plt.figure(figsize=(13, 11), layout="constrained")
    for index, (key, orders) in enumerate(ours.items()):
        axes = figure.add_subplot(-(-len(ours) // 5), 5, index + 1)
        for order, points in orders.items():
            colour = f"C{int(order) - 1}"
            axes.loglog(*np.transpose(points), color=colour, label=f"N = {order}")
            axes.loglog(*np.transpose(published[key][order]), "o", color=colour, fillstyle="none")
        axes.set_title(key[0] + "\n" + ", ".join(k for k in key[1:] if k != "all"), size=10)
        axes.set_xlabel("μ" if key[0] == "rayleigh_incompressible" else "h")
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="lower right")
    figure.supylabel("relative L² error: ours as lines, the paper's as circles")
    return figure


@dataclass
class Snapshot:
    """One scalar of a .vtu file that lithowave wrote."""

    nodes: Array  # [element, node, axis]; an element's corners come first
    values: Array  # [element, node]

    @staticmethod
    def read(path: Path, name: str) -> "Snapshot":
        head, _, data = path.read_bytes().partition(b'encoding="raw">\n_')
        header = head.decode()

        def array(pattern: str, sample_type: str) -> Array:
            offset = int(re.findall(pattern + r'[^>]*offset="(\d+)"', header)[0])
            length = int.from_bytes(data[offset : offset + 8], "little")
            return np.frombuffer(data[offset + 8 : offset + 8 + length], sample_type).astype(float)

        cells = int(re.findall(r'NumberOfCells="(\d+)"', header)[0])
        nodes = array(r"<Points>\s*<DataArray", "<f8").reshape(cells, -1, 3)
        return Snapshot(nodes, array(f'Name="{name}"', "<f4").reshape(cells, -1))

    def draw(self, axes: Axes, norm: Normalize, normal: int = 1, at: float = 0.0) -> None:
        """Shades between the nodes on the mesh's plane that is nearest to `at`."""
        corners = np.unique(self.nodes[:, :3, normal])
        on_plane = abs(self.nodes[..., normal] - corners[abs(corners - at).argmin()]) < 1e-9
        shown = [axis for axis in range(3) if axis != normal]
        points = self.nodes[on_plane][:, shown].round(9)
        points, first = np.unique(points, axis=0, return_index=True)
        mesh, values = Triangulation(points[:, 0], points[:, 1]), self.values[on_plane][first]
        axes.tripcolor(mesh, values, shading="gouraud", cmap="RdBu_r", norm=norm)
        axes.set(aspect="equal", xlabel="xyz"[shown[0]], ylabel="xyz"[shown[1]])
        axes.margins(0)

    def scale(self, linear_share: float) -> Normalize:
        """Colours that are linear up to a share of the peak, and logarithmic beyond."""
        peak = float(abs(self.values).max())
        return AsinhNorm(linear_width=linear_share * peak, vmin=-peak, vmax=peak)


def panels(count: int, size: tuple[float, float], title: str) -> tuple[Figure, list[Axes]]:
    figure = plt.figure(figsize=size, layout="constrained")
    figure.suptitle(title)
    return figure, [figure.add_subplot(1, count, index + 1) for index in range(count)]


def with_colour_bar(figure: Figure, label: str) -> Figure:
    shading = figure.axes[-1].collections[0]
    decade = 10 ** np.floor(np.log10(shading.get_clim()[1]))
    ticks = decade * np.array([-1, -0.1, 0, 0.1, 1])
    figure.colorbar(shading, ax=figure.axes, label=label, shrink=0.8, ticks=ticks)
    return figure


def inclusion(data: Path) -> Figure:
    figure, [axes] = panels(1, (9, 4.4), "The stiff inclusion at t = 0.4")
    snapshot = Snapshot.read(data / "inclusion/shot1_0003.vtu", "p")
    snapshot.draw(axes, snapshot.scale(0.01))
    axes.plot([-0.5, 0.5, 0.5, -0.5, -0.5], [-0.1, -0.1, 0.1, 0.1, -0.1], "k", linewidth=0.6)
    return with_colour_bar(figure, "pressure")


def crystal(data: Path) -> Figure:
    figure, both = panels(2, (11, 5), "Zinc (x < 0) beside an isotropic solid; lengths in m")
    snapshots = [Snapshot.read(data / f"crystal/shot1_000{n}.vtu", "vz") for n in range(2)]
    for axes, snapshot, time, reach in zip(both, snapshots, (30, 60), (0.16, 0.3), strict=True):
        snapshot.draw(axes, snapshots[0].scale(0.02))
        axes.set(title=f"{time} µs", xlim=(-reach, reach), ylim=(-reach, reach))
    return with_colour_bar(figure, "vz, m/s")


def cube(data: Path) -> Figure:
    figure, [section, level] = panels(2, (11, 5), "The cube at t = 0.5")
    snapshot = Snapshot.read(data / "cube/shot1_0000.vtu", "vx")
    snapshot.draw(section, snapshot.scale(0.03))
    snapshot.draw(level, snapshot.scale(0.03), normal=2, at=0.1)
    return with_colour_bar(figure, "vx")


def sampling(data: Path) -> Figure:
    figure, three = panels(3, (13, 4.3), "The cube's section y = 0 as a 2D model, at t = 0.5")
    smooth, blocky = (
        Snapshot.read(data / name / "shot1_0000.vtu", "vx")
        for name in ("quadrature", "element_mean")
    )
    spurious = Snapshot(smooth.nodes, blocky.values - smooth.values)
    shown = {"weight-adjusted": smooth, "piecewise constant": blocky, "difference": spurious}
    for axes, (title, snapshot) in zip(three, shown.items(), strict=True):
        snapshot.draw(axes, smooth.scale(0.01))
        axes.set_title(title)
    return with_colour_bar(figure, "vx")


def main() -> None:
    data, pictures, *only = sys.argv[1:]
    for draw in (convergence, inclusion, crystal, cube, sampling):
        if not only or draw.__name__ in only:
            draw(Path(data)).savefig(Path(pictures, f"{draw.__name__}.png"), dpi=100)


if __name__ == "__main__":
    main()
