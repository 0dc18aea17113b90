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
REGISTER_LIMITS = {"D2Q9": 64, "D3Q19": 96}  # of flow in single precision


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def readable(symbol: str) -> str:
    name = output_of("c++filt", symbol).split(">(")[0].removeprefix("void lbm::cuda::")
    name = name.replace("(lbm::Scheme)0", "consistent").replace("(lbm::Scheme)1", "liang")
    return name.replace("lbm::", "")


def expected_traffic(name: str) -> tuple[int, int] | None:
    """Loads and stores: each population once, and a load for each input that may be an array."""
    lattice = re.search(r"D(\d)Q(\d+)", name)
    assert lattice, name
    axes, populations = int(lattice[1]), int(lattice[2])
    if "FlowUpdate" in name:
        return populations + (axes if "true" in name else 0), populations
    if "HeatUpdate" in name:
        return populations + axes + 1, populations
    if "ThermalUpdate" in name or "CarriedUpdate" in name:
        return 2 * populations + axes + 1, 2 * populations
    if "SolidUpdate" in name:
        return 2 * axes + 5, 3
    return None


def faults_of(name: str, ptx: str, usage: dict[str, tuple[int, int]]) -> list[str]:
    loads = len(re.findall(r"\bld(?:\.global)?(?:\.nc)?\.f(?:32|64)", ptx))
    stores = len(re.findall(r"\bst(?:\.global)?\.f(?:32|64)", ptx))
    registers = "/".join(str(usage[architecture][0]) for architecture in ARCHITECTURES)
    print(f"{name:70} loads {loads:3}  stores {stores:3}  registers {registers}")
    faults = []
    if expected_traffic(name) not in (None, (loads, stores)):
        faults.append(f"has {loads} loads and {stores} stores, not {expected_traffic(name)}")
    if name.endswith("float") and ".f64" in ptx:
        faults.append("does double arithmetic")
    for architecture in ARCHITECTURES:
        count, local_bytes = usage[architecture]
        if local_bytes > 0:
            faults.append(f"uses {local_bytes} bytes of local memory on {architecture}")
        for lattice, limit in REGISTER_LIMITS.items():
            if f"FlowUpdate<{lattice}" in name and name.endswith("float") and count > limit:
                faults.append(f"takes {count} registers on {architecture}")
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
    for real in ("double", "float"):
        with tempfile.TemporaryDirectory() as folder:
            ptx = Path(folder) / "sweeps.ptx"
            options = ["-std=c++20", "--expt-relaxed-constexpr", "-arch=compute_75", "-ptx"]
            source = str(root / "kernels/cuda/sweeps.cu")
            output_of(str(nvcc), *options, f"-I{root}", f"-DLBM_REAL={real}", source, f"-o={ptx}")
            usage = usage_in(ptx, nvcc.with_name("ptxas"))
            for kernel in ptx.read_text().split(".entry ")[1:]:
                symbol = kernel.split("(")[0]
                if readable(symbol).startswith("sweep"):
                    faults += faults_of(readable(symbol), kernel, usage[symbol])
                    checked += 1
    if faults or checked < 80:
        sys.exit("\n".join(faults) or f"found only {checked} kernels")


if __name__ == "__main__":
    main()
