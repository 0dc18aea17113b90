#!/usr/bin/env python3
"""Solves the generated steady cases by multigrid and by plain steps, and compares the two.

Plain steps then go on to a far smaller tolerance, which shows multigrid's true distance. It fails
if that is over three times the stated one and over the tolerance, or if one case in ten falls back.
"""

import argparse
import json
import math
import re
import subprocess
import sys
import tempfile
from array import array
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from engineering_cases import Json, case, family_of

TOLERANCE = 1e-6
REFERENCE_TOLERANCE = 1e-9
MOST_UPDATES = 1e9


@dataclass(frozen=True)
class Comparison:
    seed: int
    family: str
    sweeps: float
    work: float  # over that of plain steps
    stated: float
    true: float
    fallback: str
    stability: str

    def is_wrong(self) -> bool:
        return not self.true <= max(3 * self.stated, TOLERANCE)


def fields_in(file: Path) -> dict[str, "array[float]"]:
    head, _, data = file.read_bytes().partition(b'encoding="raw">')
    data = data[data.index(b"_") + 1 :]
    fields = {}
    for name, offset in re.findall(r'"Float64" Name="(\w+)".*?offset="(\d+)"', head.decode()):
        begin = int(offset) + 8
        length = int.from_bytes(data[begin - 8 : begin], "little")
        fields[name] = array("d", data[begin : begin + length])
    return fields


def distance(found: Path, reference: Path, plan: Json, start: float) -> float:
    """In the velocity and the temperature, against the scales of the steady test."""
    ours, theirs = fields_in(found), fields_in(reference)
    scales: dict[str, float] = {
        "velocity": max(*map(abs, theirs["velocity"]), 0.01 * plan.get("speed", 0), 1e-300)
    }
    if "temperature" in theirs:
        low, high = min(theirs["temperature"]), max(theirs["temperature"])
        scales["temperature"] = max(high - low, 0.01 * abs(high - start), 1e-6)
    return max(
        max(abs(a - b) for a, b in zip(ours[name], theirs[name], strict=True)) / scale
        for name, scale in scales.items()
    )


def compare(program: Path, folder: Path, seed: int) -> Comparison | None:
    """Nothing for a case that is refused, is not steady, or takes plain steps too long."""
    generated = case(seed)
    if "steady" not in generated["stop"]:
        return None
    generated["output"] = {}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.json").write_text(json.dumps(generated), encoding="utf-8")

    def call(*arguments: str) -> str:
        command = [str(program), *arguments, "case.json", "--threads", "1"]
        return subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=False
        ).stdout

    plan = json.loads(call("check", "--json", "--ranks", "1"))
    if not plan["sound"]:
        return None

    def run(out: str, tolerance: float, *options: str) -> Json:
        stop = json.dumps({"steady": tolerance, "steps": int(MOST_UPDATES / plan["cell_count"])})
        call("run", "--out", out, "--set", f"stop={stop}", *options)
        summary: Json = json.loads((folder / out / "summary.json").read_text(encoding="utf-8"))
        return summary

    kept = folder / "cold.json"
    if not kept.exists():
        summaries = [run("cold", TOLERANCE, "--cold", "--overwrite")]
        summaries.append(run("cold", REFERENCE_TOLERANCE, "--cold", "--resume"))
        kept.write_text(json.dumps(summaries), encoding="utf-8")
    cold, reference = json.loads(kept.read_text(encoding="utf-8"))
    if reference["status"] != "steady":
        return None
    quick = run("quick", TOLERANCE, "--overwrite")
    steady = quick.get("steady", {})
    start = generated["constants"].get("T0", 0)
    is_steady = quick["status"] == "steady"
    return Comparison(
        seed,
        family_of(generated),
        quick["cell_updates"] / plan["cell_count"],
        quick["cell_updates"] / cold["cell_updates"],
        steady.get("distance") or 0,
        distance(folder / "quick/final.vti", folder / "cold/final.vti", plan, start)
        if is_steady
        else math.inf,
        steady.get("fallback", quick["status"]),
        steady.get("stability", ""),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 300], metavar=("FIRST", "COUNT"))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--folder", type=Path, help="keeps the plain runs for the next time")
    arguments = parser.parse_args()
    first, count = arguments.seeds
    found: list[Comparison] = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        folder = arguments.folder or Path(scratch)
        for one in pool.map(
            lambda seed: compare(arguments.program.resolve(), folder / str(seed), seed),
            range(first, first + count),
        ):
            if one is None:
                continue
            found.append(one)
            plain_test = "plain stability test" if "plain steps" in one.stability else ""
            print(
                f"{one.seed:>5} {one.family:<18} {one.sweeps:>7.0f} sweeps,"
                f" {one.work:5.2f} of plain; stated {one.stated:.0e}, true {one.true:.0e}"
                f" {'WRONG ' * one.is_wrong()}" + (one.fallback or plain_test),
                flush=True,
            )
    fallbacks = [one.work for one in found if one.fallback]
    wrong = sum(one.is_wrong() for one in found)
    print(
        f"{len(found)} cases, in a median {median(one.work for one in found):.3f} of the plain work"
        f" and at most {max(one.work for one in found):.2f}. {wrong} wrong. The true distance is at"
        f" most {max(one.true / max(one.stated, 1e-8) for one in found):.1f} times the stated one."
        f" {len(fallbacks)} fell back, at up to {max(fallbacks, default=0):.2f} of the plain work."
    )
    return 1 if wrong > 0 or 10 * len(fallbacks) > len(found) else 0


if __name__ == "__main__":
    sys.exit(main())
