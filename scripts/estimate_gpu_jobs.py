#!/usr/bin/env python3
"""Estimates three whole jobs at 512³ on an A100, in single precision. No GPU is used.

The device's time comes from the simulator's traces of two small grids, and the host's from a run
on this machine. docs/performance.md states the method.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from time_overheads import GYROID, Case, seconds_of

BANDWIDTH = 0.8 * 1555e9  # bytes/s: the share of the data sheet's that other codes reach
PCIE = 25e9  # bytes/s
LAUNCH = 5e-6  # s
WAIT = 20e-6  # s
CHECKPOINT_EVERY = 600  # s
PIECE = 2**20  # cells that a survey takes in one launch
TRACED_CELLS = (24, 32)
TRACED_STEPS = 240
HOST_CELLS = 256


@dataclass
class Job:
    name: str
    grids: tuple[int, ...]
    case: Case

    def on(self, cells: int, **changes: object) -> Case:
        common = {"domain": {"size": [1, 1, 1]}, "grid": {"dx": 1 / cells}}
        return common | self.case | changes


def faces(kind: str, **others: object) -> dict[str, object]:
    return {f"{axis}_{end}": kind for axis in "xyz" for end in ("min", "max")} | others


JOBS = [
    Job(
        "steady study: lid-driven cube, Re 400",
        (128, 256, 512),
        {
            "material": {"density": 1, "kinematic_viscosity": 1 / 400},
            "flow": {},
            "boundaries": faces("wall", y_max={"type": "wall", "velocity": [1, 0, 0]}),
            "measure": {"u": {"value": "ux", "at": [0.5, 0.2, 0.5]}},
            "stop": {"steady": 1e-4},
        },
    ),
    Job(
        "shedding sphere, Re 300, with a force history",
        (512,),
        {
            "material": {"density": 1, "kinematic_viscosity": 0.125 / 300},
            "flow": {"initial_velocity": [1, 0, 0]},
            "boundaries": faces(
                "symmetry", x_min={"type": "inlet", "velocity": [1, 0, 0]}, x_max="outlet"
            ),
            "bodies": {"ball": {"sphere": {"centre": [0.3, 0.5, 0.5], "radius": 0.0625}}},
            "measure": {"drag": {"force": "ball", "axis": "x"}, "mean": {"time_mean": "drag"}},
            "stop": {"time": 12.5},
        },
    ),
    Job(
        "porous sample: gyroid, permeability",
        (512,),
        {
            "constants": {"k": "4*pi"},
            "material": {"density": 1, "kinematic_viscosity": 0.01},
            "flow": {"body_force": [0.01, 0, 0]},
            "boundaries": faces("periodic"),
            "bodies": {"gyroid": {"level_set": GYROID}},
            "measure": {"flow": {"integral": "ux"}},
            "stop": {"steady": 1e-4},
        },
    ),
]


def run(program: Path, case: Case, *arguments: str, trace: bool = False) -> str:
    """Returns the trace, the summary, or what `check` prints."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.json").write_text(json.dumps(case))
        done = subprocess.run(
            [program.resolve(), *arguments, "case.json", "--precision", "single", "--force"],
            cwd=folder,
            env=os.environ | ({"PTXRUN_TRACE": "trace"} if trace else {}),
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode not in (0, 4):
            raise SystemExit(done.stderr)
        if arguments[0] == "check":
            return done.stdout
        return (folder / ("trace" if trace else "case.out/summary.json")).read_text()


def traced(simulator: Path, job: Job, cells: int) -> Counter[str]:
    """The bytes, launches and waits of the time loop, and the bytes that the output fetches."""
    case = job.on(cells, stop={"steps": TRACED_STEPS})
    totals: Counter[str] = Counter()
    for line in run(simulator, case, "run", trace=True).splitlines():
        call, amount, callers, *details = line.split("\t")
        if "lbm::march" not in callers:
            totals["fetched"] += int(amount) if call == "copy_d2h" else 0
        elif call == "sync":
            totals["waits"] += 1
        elif call in ("launch", "graph_node") and "Filters::run" not in callers:
            counts = dict(detail.split("=") for detail in details[1:])
            steps = "::sweep<" in details[0] or "apply_links" in details[0]
            kind = "stepping" if steps else "measuring"
            totals[kind] += 32 * (int(counts["load_sectors"]) + int(counts["store_sectors"]))
            totals["survey launches" if "queue_survey" in callers else kind + " launches"] += 1
    return totals


def at_size(traces: list[Counter[str]], key: str, cells: int) -> float:
    """A volume's and a surface's share, fitted to the two traces."""
    small, large = TRACED_CELLS
    per_area = traces[0][key] / small**2, traces[1][key] / large**2
    slope = max(0, (per_area[1] - per_area[0]) / (large - small))
    return (per_area[1] + slope * (cells - large)) * cells**2


def steps_of(program: Path, job: Job, cells: int) -> float:
    """A steady job runs for as much of its own time as plain steps need on a coarse grid."""
    duration: float = job.case["stop"].get("time", 0)
    if duration == 0:
        duration = json.loads(run(program, job.on(48), "run", "--cold"))["time"]
    plan: dict[str, Any] = json.loads(run(program, job.on(cells), "check", "--json", "--ranks=1"))
    return float(duration / plan["dt"])


def estimate(program: Path, simulator: Path, job: Job, threads: int) -> dict[str, float]:
    traces = [traced(simulator, job, cells) for cells in TRACED_CELLS]
    host = seconds_of(program, job.on(HOST_CELLS, stop={"steps": 2}), threads)
    seconds: dict[str, float] = dict.fromkeys(("setup", "stepping", "measuring", "output"), 0)
    for cells in job.grids:
        rounds = steps_of(program, job, cells) / TRACED_STEPS
        device = {
            kind: rounds
            * (at_size(traces, kind, cells) / BANDWIDTH + traces[1][kind + " launches"] * LAUNCH)
            for kind in ("stepping", "measuring")
        }
        pauses = (
            traces[1]["survey launches"] * cells**3 / PIECE * LAUNCH + traces[1]["waits"] * WAIT
        )
        volume = (cells / HOST_CELLS) ** 3
        outputs = 1 + device["stepping"] // CHECKPOINT_EVERY
        seconds["setup"] += host["setup"] * volume
        seconds["stepping"] += device["stepping"]
        seconds["measuring"] += device["measuring"] + rounds * pauses
        seconds["output"] += outputs * (
            host["output"] * volume + at_size(traces, "fetched", cells) / PCIE
        )
    return seconds | {"steps": rounds * TRACED_STEPS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with lbm-gpu and lbm-gpu-ptx")
    parser.add_argument("--threads", type=int, default=2, help="of the host")
    arguments = parser.parse_args()
    print("| Job | Steps at 512³ | Set-up | Stepping | Measuring | Output | Stepping's share |")
    print("| --- " * 7 + "|")
    for job in JOBS:
        build = arguments.build
        found = estimate(build / "lbm-gpu", build / "lbm-gpu-ptx", job, arguments.threads)
        steps = found.pop("steps")
        phases = " | ".join(f"{seconds:,.0f} s" for seconds in found.values())
        share = 100 * found["stepping"] / sum(found.values())
        print(f"| {job.name} | {steps:,.0f} | {phases} | {share:.0f} % |", flush=True)


if __name__ == "__main__":
    main()
