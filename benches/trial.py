"""One timed run of lithowave or of a Devito script, and its misfit."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import segyio
from numpy.typing import NDArray

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Trial:
    """The seconds of the whole process and of its time loop, and its peak memory in bytes."""

    seconds: float
    loop_seconds: float
    memory: int
    misfit: float = float("nan")
    numerics: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """A folder with a `survey.yaml`, and its right traces in `expected.npz`."""

    folder: Path
    files: Sequence[str]

    @property
    def survey(self) -> Path:
        return self.folder / "survey.yaml"

    def misfit(self, traces: NDArray[np.float64]) -> float:
        """The worst receiver's relative L2 error, given [component, receiver, sample]."""
        with np.load(self.folder / "expected.npz") as archive:
            expected = np.array([archive[name] for name in self.files], dtype=np.float64)
        error = ((traces - expected) ** 2).sum(axis=(0, 2))
        return float(np.sqrt(error / (expected**2).sum(axis=(0, 2))).max())


def timed(command: Sequence[str | Path]) -> Trial:
    """Run a command to its end, or exit with what it said."""
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | one_thread)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            log.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{log.read()}")
    return Trial(seconds, seconds, 1024 * usage.ru_maxrss)


def lithowave(
    program: Path, survey: Path, *changes: str, case: Case | None = None, threads: int = 1
) -> Trial:
    """Model a survey on the CPU, with some keys changed."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--output", folder, "--backend", "cpu", "--threads", str(threads)]
        trial = timed([program, "run", survey, *options, *(f"--set={key}" for key in changes)])
        record = json.loads(Path(folder, "run.json").read_text())
        trial = replace(
            trial, loop_seconds=sum(record["seconds"]["stepping"]), numerics=record["numerics"]
        )
        if case is None:
            return trial
        traces = []
        for name in case.files:
            with segyio.open(Path(folder, f"{name}.sgy"), ignore_geometry=True) as file:
                traces.append(file.trace.raw[:])
        return replace(trial, misfit=case.misfit(np.array(traces, dtype=np.float64)))


def devito(script: str, case: Case, *arguments: str | Path) -> Trial:
    """Run one of the scripts in `peers`."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "traces.npz")
        trial = timed([sys.executable, "-B", HERE / "peers" / script, output, *arguments])
        with np.load(output) as result:
            misfit = case.misfit(result["traces"])
            return replace(trial, loop_seconds=float(result["kernel_seconds"]), misfit=misfit)
