"""Times commands, takes their peak memory and prints comparisons."""

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mb: float
    stdout: str
    stderr: str

    def reply(self) -> dict[str, Any]:
        """A peer script's last line, which is JSON."""
        reply: dict[str, Any] = json.loads(self.stdout.splitlines()[-1])
        return reply


def measure(*command: str | Path) -> Measurement:
    with tempfile.NamedTemporaryFile("r") as figures:
        launcher = [sys.executable, "-S", str(Path(__file__).with_name("launch.py")), figures.name]
        process = subprocess.run([*launcher, *command], capture_output=True, text=True, check=False)
        if process.returncode != 0:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{process.stdout}\n{process.stderr[-4000:]}")
        seconds, peak_kb = map(float, figures.read().split())
    return Measurement(seconds, peak_kb / 1024, process.stdout, process.stderr)


def measure_peer(script: str, *arguments: str | Path) -> Measurement:
    """Runs a script of this folder. It reports its own seconds, which leave out Python's start and its checks."""
    measurement = measure(sys.executable, Path(__file__).parent / script, *arguments)
    return replace(measurement, seconds=measurement.reply()["seconds"])


def median(runs: Sequence[Measurement]) -> Measurement:
    """The median time, with the highest peak."""
    seconds = statistics.median(run.seconds for run in runs)
    return replace(runs[-1], seconds=seconds, peak_mb=max(run.peak_mb for run in runs))


def show(name: str, run: Measurement, ours: Measurement | None = None, result: str = "") -> None:
    ratio = f"{run.seconds / ours.seconds:.1f}x" if ours else ""
    print(f"  {name:<44}{run.seconds:8.2f} s {run.peak_mb:7.0f} MB {ratio:>7}  {result}", flush=True)


def require(holds: bool, disagreement: str) -> None:
    if not holds:
        sys.exit(f"the results disagree: {disagreement}")
