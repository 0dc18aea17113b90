"""Runs clang-tidy on all C++ sources, in a few large units so that headers are parsed seldom."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Files that define the same names as others, and so cannot share a unit with them.
APART = ("ranks_single.cpp", "absent.cpp", "cli/main.cpp", "fuzzers.cpp")
# Headers that only nvcc can read. cuda_as_cpp.hpp declares what we use of them.
HIDDEN = ("cub/block/block_reduce.cuh", "cub/cub.cuh")
STAND_INS = ROOT / "build/tidy-include"


def unit_of(file: str) -> str:
    if file.endswith(APART):
        return "apart"
    if file.endswith(".cu"):
        return "cuda"
    return "ptxrun" if file.startswith("tests/ptxrun/") else file.split("/")[0]


def flags() -> list[str]:
    """The include paths and definitions of the build's own C++ files."""
    found = {"-DLBM_STORED=double", "-DLBM_UNIT=baseline"}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        if "nvcc" not in entry["command"]:
            words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
            found |= {w for w in words if w.startswith(("-I", "-isystem", "-DLBM_", "-DOMPI"))}
    found -= {"-DLBM_STORED=float", "-DLBM_STORED=Half"}
    # CUDA 13 keeps Thrust in a folder of its own.
    found |= {f"{flag}/cccl" for flag in found if flag.startswith("-isystem")}
    return ["-std=c++20", "-fopenmp", f"-I{STAND_INS}", *sorted(found)]


def hide_headers() -> None:
    for header in HIDDEN:
        (STAND_INS / header).parent.mkdir(parents=True, exist_ok=True)
        (STAND_INS / header).touch()


def tidy(name: str, files: list[str]) -> bool:
    unit = ROOT / "build" / f"tidy-{name}.cpp"
    if name == "cuda":
        hide_headers()
        # The sweeps are specialisations, which must come before their first use.
        files = [".ci/cuda_as_cpp.hpp", *sorted(files, key=lambda file: "sweeps" not in file)]
    unit.write_text("".join(f'#include "{ROOT / file}"  // NOLINT\n' for file in files))
    command = ["clang-tidy", "--quiet", f"--header-filter=^{ROOT}/(kernels|host|tests)/", str(unit)]
    done = subprocess.run([*command, "--", *flags()], capture_output=True, text=True, check=False)
    print(f"clang-tidy on {len(files)} files of {name}\n{done.stdout}", end="", flush=True)
    return done.returncode == 0


def main() -> None:
    listed = subprocess.check_output(["git", "ls-files", "*.cpp", "*.cu"], cwd=ROOT, text=True)
    units: dict[str, list[str]] = {}
    for file in listed.split():
        units.setdefault(unit_of(file), []).append(file)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        sys.exit(0 if all(list(pool.map(tidy, units, units.values()))) else 1)


if __name__ == "__main__":
    main()
