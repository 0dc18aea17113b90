#!/usr/bin/env python3
"""Installs lbmpy from PyPI, and times it and lbm-gpu side by side on this processor.

lbmpy runs its bare kernels, and gets the best of its versions and in-place streaming patterns.
The two then take turns, so that a slow spell of the machine falls on both.
"""

import argparse
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
VERSIONS = {"1.3.7": ["lbmpy==1.3.7", "pystencils==1.3.7"], "newest": ["lbmpy"]}
ROWS = [
    ("flow", "bgk", "double", "4096 4096"),
    ("flow", "bgk", "single", "4096 4096"),
    ("flow", "mrt", "double", "4096 4096"),
    ("flow", "auto", "double", "4096 4096"),  # against lbmpy's MRT
    ("flow", "bgk", "double", "256 256 256"),
    ("flow", "bgk", "single", "256 256 256"),
    ("flow", "bgk", "double", "256 256"),
    ("two_phase", "bgk", "double", "2048 2048"),
    ("two_phase", "bgk", "double", "200 200"),
]
HEATS = 3  # timings of each lbmpy variant, to find the best


def install(version: str) -> Path:
    folder = ROOT / "build" / f"lbmpy-{version}"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    packages = [*VERSIONS[version], "setuptools", "py-cpuinfo"]
    subprocess.run([folder / "bin/pip", "install", "--quiet", *packages], check=True)
    return folder / "bin/python"


def time_lbmpy(peer: "subprocess.Popen[str]") -> float:
    assert peer.stdin and peer.stdout
    print(file=peer.stdin, flush=True)
    return float(peer.stdout.readline())


def best_lbmpy(
    commands: dict[str, list[str]], stack: ExitStack
) -> tuple[str, "subprocess.Popen[str]"]:
    """Leaves the fastest variant running, with its kernels compiled."""
    peers = {}
    for name, command in commands.items():
        peer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        stack.enter_context(peer)
        if "ready\n" in (peer.stdout or ()):
            peers[name] = peer
        else:
            print(f"lbmpy {name} is left out, as it cannot run this case.", file=sys.stderr)
    if not peers:
        sys.exit("No lbmpy ran. Its errors are above.")
    heats = [{name: time_lbmpy(peer) for name, peer in peers.items()} for _ in range(HEATS)]
    best = max(peers, key=lambda name: median(heat[name] for heat in heats))
    for name in peers.keys() - {best}:
        peers[name].communicate()
    return best, peers[best]


def time_ours(program: str, row: tuple[str, ...], threads: str) -> dict[str, float]:
    """MLUPS by scheme."""
    options = "--model {} --collision {} --precision {} --cells {}".format(*row).split()
    command = [program, "bench", "--json", "--device", "cpu", "--threads", threads, *options]
    results = json.loads(subprocess.check_output(command))["results"]
    return {result["scheme"] or "flow": result["mlups"] for result in results}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/lbm-gpu"))
    parser.add_argument("--threads", default=str(len(os.sched_getaffinity(0))))
    parser.add_argument("--versions", nargs="+", choices=VERSIONS, default=list(VERSIONS))
    parser.add_argument("--patterns", nargs="+", default=["esotwist", "aa"])
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_args()
    pythons = {version: str(install(version)) for version in arguments.versions}
    script = str(ROOT / "scripts/time_lbmpy.py")
    print("| Case | lbmpy | Its best | lbm-gpu | Ratio | Range |\n" + "| --- " * 6 + "|")
    for row in ROWS:
        size = [arguments.threads, *row[3].split()]
        commands = {
            f"{version}, {pattern}": [python, script, *row[:3], pattern, *size]
            for version, python in pythons.items()
            for pattern in arguments.patterns
        }
        with ExitStack() as stack:
            best, peer = best_lbmpy(commands, stack)
            turns = [
                (time_ours(arguments.program, row, arguments.threads), time_lbmpy(peer))
                for _ in range(arguments.turns)
            ]
        for scheme in turns[0][0]:
            ratios = [ours[scheme] / theirs for ours, theirs in turns]
            columns = (
                " ".join([scheme, *row[1:3], row[3].replace(" ", " × ")]),
                f"{median(theirs for _, theirs in turns):.0f}",
                best,
                f"{median(ours[scheme] for ours, _ in turns):.0f}",
                f"{median(ratios):.2f}",
                f"{min(ratios):.2f} to {max(ratios):.2f}",
            )
            print("|", " | ".join(columns), "|", flush=True)


if __name__ == "__main__":
    main()
