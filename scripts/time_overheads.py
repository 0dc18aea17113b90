#!/usr/bin/env python3
"""Times what a run does beside stepping, in plain steps of the same grid on one CPU thread.

Each figure is the median of several turns, and each turn times its own plain step, so that a slow
spell of the machine falls on both.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

Case = dict[str, Any]

GYROID = "sin(k*x)*cos(k*y) + sin(k*y)*cos(k*z) + sin(k*z)*cos(k*x)"
VORTEX = ["U*sin(k*x)*cos(k*y)*cos(k*z)", "-U*cos(k*x)*sin(k*y)*cos(k*z)", 0]
VORTEX_PRESSURE = "U^2/16*(cos(2*k*x) + cos(2*k*y))*(cos(2*k*z) + 2)"


def periodic_box(cells: int, steps: int, **changes: object) -> Case:
    return {
        "constants": {"k": "2*pi", "U": 0.02},
        "domain": {"size": [1, 1, 1]},
        "grid": {"dx": 1 / cells, "dt": 1 / cells},
        "material": {"density": 1, "kinematic_viscosity": 0.05 / cells},
        "flow": {},
        "boundaries": {f"{axis}_{end}": "periodic" for axis in "xyz" for end in ("min", "max")},
        "stop": {"steps": steps},
        "output": {"fields": [], "checkpoint_every": "never", "history_every": 1 / cells},
    } | changes


def seconds_of(program: Path, case: Case, threads: int = 1) -> dict[str, float]:
    """By phase. Reading and checking the case come before the run's own clock, and count too."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "case.json"
        file.write_text(json.dumps(case))
        options = ["--device", "cpu", "--precision", "single", "--threads", str(threads)]
        begin = time.perf_counter()
        subprocess.run(
            [program, file, "--out", Path(folder) / "out", "--force", "--quiet", *options],
            check=True,
            capture_output=True,
        )
        whole = time.perf_counter() - begin
        summary = json.loads((Path(folder) / "out/summary.json").read_text())
    seconds: dict[str, float] = summary["seconds"]
    seconds["setup"] += whole - summary["wall_seconds"]
    return seconds


def one_turn(program: Path, cells: int, steps: int) -> dict[str, float]:
    """In seconds."""

    def step(**changes: object) -> float:
        seconds = seconds_of(program, periodic_box(cells, steps, **changes))
        return (seconds["stepping"] + seconds["measuring"]) / steps

    def setup(**changes: object) -> float:
        seconds = seconds_of(program, periodic_box(cells, 0, **changes))
        return seconds["setup"] + seconds["measuring"]

    plain = step()
    return {
        "a plain step": plain,
        "a history row with one probe": step(measure={"u": {"value": "ux", "at": [0.3, 0.4, 0.6]}})
        - plain,
        "a row with a mean": step(measure={"u": {"mean": "ux"}}) - plain,
        "a step with a force of x and t": step(flow={"body_force": [0, "1e-4*sin(k*x - t)", 0]}),
        "the same, of x, y and t": step(flow={"body_force": [0, 0, "1e-4*sin(k*(x + y) - t)"]}),
        "setting up a box at rest": setup(),
        "setting up a vortex": setup(
            flow={"initial_velocity": VORTEX, "initial_pressure": VORTEX_PRESSURE}
        ),
        "setting up a gyroid and an integral": setup(
            flow={"body_force": [1e-4, 0, 0]},
            bodies={"gyroid": {"level_set": GYROID}},
            measure={"flow": {"integral": "ux"}},
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--cells", type=int, nargs="+", default=[128, 320], help="along a side")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--steps", type=int, default=48)
    arguments = parser.parse_args()
    for cells in arguments.cells:
        turns = [
            one_turn(arguments.program.resolve(), cells, arguments.steps)
            for _ in range(arguments.turns)
        ]
        print(f"{f'{cells}³':<38}{'ns a cell':>10}{'in steps':>10}")
        for name in turns[0]:
            nanoseconds = 1e9 * median(turn[name] for turn in turns) / cells**3
            steps = median(turn[name] / turn["a plain step"] for turn in turns)
            print(f"{name:<38}{nanoseconds:>10.1f}{steps:>10.2f}", flush=True)


if __name__ == "__main__":
    main()
