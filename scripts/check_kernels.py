#!/usr/bin/env python3
"""Checks the compiled CUDA sweeps, and prints each kernel's traffic and registers.

Usage: check_kernels.py NVCC
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ARCHITECTURES = ("sm_80", "sm_90")
# The most registers of any kernel on each lattice: with one set of populations, and with two.
REGISTER_LIMITS = {
    "double": {1: (48, 64), 2: (72, 112), 3: (112, 184)},
    "float": {1: (32, 40), 2: (40, 64), 3: (64, 112)},
    "Half": {1: (32, 40), 2: (48, 64), 3: (72, 112)},
}
# The consistent two-phase update holds two neighbourhoods of the density. These are the most with
# which two blocks of 256 threads fit a multiprocessor in 2D, and one in 3D.
CONSISTENT_LIMITS = {2: 128, 3: 255}
BITS = {"double": "64", "float": "32", "Half": "16"}


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def readable(symbol: str) -> str:
    name = output_of("c++filt", symbol).split(">(")[0].removeprefix("void lbm::cuda::")
    name = name.replace("(lbm::Scheme)0", "consistent").replace("(lbm::Scheme)1", "liang")
    return name.replace("lbm::", "")


def expected_traffic(name: str) -> tuple[int, int] | None:
    """Loads and stores: each population once, a load for each input that may be an array, and
    for a flow the moving populations once more, which only the cells at a wall take."""
    lattices = re.findall(r"D(\d)Q(\d+)", name)
    axes, first, last = int(lattices[0][0]), int(lattices[0][1]), int(lattices[-1][1])
    reflected = first - 1
    if "NoUpdate" in name:
        return reflected, reflected
    if "FlowUpdate" in name:
        return first + reflected + (axes if "true" in name else 0), first + reflected
    if "HeatUpdate" in name:
        return first + axes + 1, first
    if "ThermalUpdate" in name or "CarriedUpdate" in name:
        return first + last + reflected + axes + 1, first + last + reflected
    if "SolidUpdate" in name:
        return 2 * axes + 5, 3
    return None


def faults_of(name: str, stored: str, ptx: str, usage: dict[str, tuple[int, int]]) -> list[str]:
    kind = "[ub]16" if stored == "Half" else "f" + BITS[stored]
    accesses = "".join(re.findall(rf"\b(l|s)[dt](?:\.global)?(?:\.nc)?\.{kind}", ptx))
    traffic = accesses.count("l"), accesses.count("s")
    registers = "/".join(str(usage[architecture][0]) for architecture in ARCHITECTURES)
    print(f"{name:70} loads {traffic[0]:3}  stores {traffic[1]:3}  registers {registers}")
    faults = []
    if expected_traffic(name) not in (None, traffic):
        faults.append(f"has {traffic} loads and stores, not {expected_traffic(name)}")
    # A load that follows a store may read it, and so cannot start with the earlier loads.
    if "Update" in name and accesses.count("sl") > 1:
        faults.append(f"waits for memory {accesses.count('sl') + 1} times")
    if stored != "double" and ".f64" in ptx:
        faults.append("does double arithmetic")
    two_sets = re.search("Thermal|Carried|TwoPhase|Filter", name) is not None
    axes = int(re.findall(r"D(\d)Q", name)[0])
    limit = REGISTER_LIMITS[stored][axes][two_sets]
    if stored == "double" and "consistent" in name:
        limit = CONSISTENT_LIMITS[axes]
    for architecture in ARCHITECTURES:
        count, local_bytes = usage[architecture]
        if local_bytes > 0:
            faults.append(f"uses {local_bytes} bytes of local memory on {architecture}")
        if count > limit:
            faults.append(f"takes {count} registers on {architecture}, above {limit}")
    return [f"{name} {fault}" for fault in faults]


def usage_in(ptx: Path, ptxas: Path) -> dict[str, dict[str, tuple[int, int]]]:
    """Registers and bytes of local memory, spills included, by kernel and architecture."""
    usage: dict[str, dict[str, tuple[int, int]]] = {}
    for architecture in ARCHITECTURES:
        command = [str(ptxas), "-v", f"-arch={architecture}", str(ptx), "-o", f"{ptx}.cubin"]
        report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        pattern = r"(?s)entry function '(\S+)'.*?(\d+) bytes stack frame.*?Used (\d+) registers"
        for symbol, local_bytes, registers in re.findall(pattern, report):
            usage.setdefault(symbol, {})[architecture] = (int(registers), int(local_bytes))
    return usage


def main() -> None:
    nvcc = Path(sys.argv[1]).resolve()
    root = Path(__file__).resolve().parent.parent
    faults, checked = [], 0
    for stored in BITS:
        with tempfile.TemporaryDirectory() as folder:
            ptx = Path(folder) / "sweeps.ptx"
            options = ["-std=c++20", "--expt-relaxed-constexpr", "-arch=compute_75", "-ptx"]
            source = str(root / "kernels/cuda/sweeps.cu")
            output_of(
                str(nvcc), *options, f"-I{root}", f"-DLBM_STORED={stored}", source, f"-o={ptx}"
            )
            usage = usage_in(ptx, nvcc.with_name("ptxas"))
            for kernel in ptx.read_text().split(".entry ")[1:]:
                symbol = kernel.split("(")[0]
                if readable(symbol).startswith("sweep"):
                    faults += faults_of(readable(symbol), stored, kernel, usage[symbol])
                    checked += 1
    if faults or checked < 200:
        sys.exit("\n".join(faults) or f"found only {checked} kernels")


if __name__ == "__main__":
    main()
