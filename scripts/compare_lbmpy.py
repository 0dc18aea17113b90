#!/usr/bin/env python3
"""Installs lbmpy from PyPI, and times it and lbm-gpu side by side on this processor.

lbmpy runs its bare kernels, and gets the best of its versions and in-place streaming patterns.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VERSIONS = {"1.3.7": ["lbmpy==1.3.7", "pystencils==1.3.7"], "newest": ["lbmpy"]}
ROWS = [
    ("flow", "bgk", "double", "4096 4096"),
    ("flow", "bgk", "single", "4096 4096"),
    ("flow", "mrt", "double", "4096 4096"),
    ("flow", "bgk", "double", "256 256 256"),
    ("flow", "bgk", "single", "256 256 256"),
    ("flow", "bgk", "double", "256 256"),
    ("two_phase", "bgk", "double", "2048 2048"),
    ("two_phase", "bgk", "double", "200 200"),
]


def install(version: str) -> Path:
    folder = ROOT / "build" / f"lbmpy-{version}"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    packages = [*VERSIONS[version], "setuptools", "py-cpuinfo"]
    subprocess.run([folder / "bin/pip", "install", "--quiet", *packages], check=True)
    return folder / "bin/python"


def time_lbmpy(python: Path, row: tuple[str, ...], pattern: str, threads: str) -> float:
    script = ROOT / "scripts/time_lbmpy.py"
    command = [str(python), str(script), *row[:3], pattern, threads, *row[3].split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == 0:
        return float(done.stdout.split()[-1])
    print(f"{python} cannot run {row}: {done.stderr.strip()[-150:]}", file=sys.stderr)
    return 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/lbm-gpu"))
    parser.add_argument("--threads", default=str(len(os.sched_getaffinity(0))))
    parser.add_argument("--versions", nargs="+", choices=VERSIONS, default=list(VERSIONS))
    parser.add_argument("--patterns", nargs="+", default=["esotwist", "aa"])
    arguments = parser.parse_args()
    pythons = {version: install(version) for version in arguments.versions}
    print("| Case | lbmpy | Its best | lbm-gpu | Ratio |\n| --- | --- | --- | --- | --- |")
    for row in ROWS:
        peer, best = max(
            (time_lbmpy(python, row, pattern, arguments.threads), f"{version}, {pattern}")
            for version, python in pythons.items()
            for pattern in arguments.patterns
        )
        options = "--model {} --collision {} --precision {} --cells {}".format(*row).split()
        command = [arguments.program, "bench", "--json", "--device", "cpu", *options]
        reply = subprocess.check_output([*command, "--threads", arguments.threads])
        for ours in json.loads(reply)["results"]:
            case = " ".join([ours["scheme"] or "flow", *row[1:3], row[3].replace(" ", " × ")])
            ratio = f"{ours['mlups'] / peer:.2f}" if peer else ""
            print(f"| {case} | {peer:.0f} | {best} | {ours['mlups']:.0f} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
