"""Sets up one lbmpy kernel at its best for `compare_lbmpy.py`. Prints its MLUPS per input line."""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pystencils as ps
import sympy as sp
from lbmpy import LBMConfig, LBMOptimisation, LBStencil, Method, Stencil
from lbmpy.advanced_streaming import Timestep
from lbmpy.creationfunctions import create_lb_method, create_lb_update_rule


def compiled(rule: Any, dtype: str, threads: int) -> Any:
    """With OpenMP and the widest intrinsics that this processor has."""
    if ps.__version__.startswith("1."):
        from pystencils.backends.simd_instruction_sets import get_supported_instruction_sets

        vectorise = {
            "instruction_set": get_supported_instruction_sets()[-1],
            "assume_aligned": True,
            "assume_inner_stride_one": True,
            "assume_sufficient_line_padding": True,
        }
        config = ps.CreateKernelConfig(
            cpu_openmp=threads,
            cpu_vectorize_info=vectorise,
            data_type=dtype,
            default_number_float=dtype,
            ghost_layers=1,
        )
    else:
        config = ps.CreateKernelConfig(target=ps.Target.CurrentCPU, default_dtype=dtype)
        config.ghost_layers = 1
        config.cpu.openmp.enable = True
        config.cpu.openmp.num_threads = threads
        config.cpu.vectorize.enable = True
        config.cpu.vectorize.assume_inner_stride_one = True
    return ps.create_kernel(rule, config=config).compile()


def single_phase(grid: Any, method: str, dtype: str, threads: int, pattern: str) -> list[Any]:
    stencil = LBStencil(Stencil.D2Q9 if grid.dim == 2 else Stencil.D3Q19)
    field = grid.add_array("f", stencil.Q, dtype=dtype, alignment=64)
    grid.fill("f", 1e-3, ghost_layers=True)
    kernels = []
    for parity in (Timestep.EVEN, Timestep.ODD):
        config = LBMConfig(
            stencil=stencil,
            method=Method.SRT if method == "bgk" else Method.MRT,
            relaxation_rate=1.6,
            streaming_pattern=pattern,
            timestep=parity,
        )
        tuning = LBMOptimisation(symbolic_field=field, cse_global=True)
        rule = create_lb_update_rule(lbm_config=config, lbm_optimisation=tuning)
        kernels.append(compiled(rule, dtype, threads))
    return kernels


def with_square_roots(rule: Any) -> Any:
    """lbmpy writes x**0.5, which version 2.0 cannot vectorise."""
    roots = {
        power: power.base ** sp.Rational(str(float(power.exp)))
        for assignment in rule.all_assignments
        for power in assignment.rhs.atoms(sp.Pow)
        if power.exp.is_Float
    }
    return rule.new_with_substitutions(roots)


def allen_cahn(grid: Any, threads: int, pattern: str) -> list[Any]:
    from lbmpy.phasefield_allen_cahn import kernel_equations as equations
    from lbmpy.phasefield_allen_cahn.parameter_calculation import AllenCahnParameters

    stencil = LBStencil(Stencil.D2Q9)
    sizes = {"g": 9, "h": 9, "u": 2, "phi": 1, "next_phi": 1}
    g, h, u, phi, next_phi = (grid.add_array(n, size, alignment=64) for n, size in sizes.items())
    for name, value in zip(sizes, (0, 1 / 9, 0, 1, 1), strict=True):
        grid.fill(name, value, ghost_layers=True)
    fluids = AllenCahnParameters(1, 0.001, 0.05, 0.0001, 1e-4, mobility=0.05)
    kernels = []
    for parity in (Timestep.EVEN, Timestep.ODD):
        shared = {"stencil": stencil, "streaming_pattern": pattern, "timestep": parity}
        phase = LBMConfig(
            method=Method.SRT, compressible=True, zero_centered=False, relaxation_rate=1.5,
            force=sp.symbols("F_:2"), velocity_input=u, output={"density": next_phi},
            **shared,
        )  # fmt: skip
        flow = LBMConfig(
            method=Method.SRT, relaxation_rate=fluids.omega(phi),
            force=sp.symbols("F_:2"), output={"velocity": u}, **shared,
        )  # fmt: skip
        rule = create_lb_update_rule(
            lbm_config=phase, lbm_optimisation=LBMOptimisation(symbolic_field=h)
        )
        sharpening = equations.interface_tracking_force(phi, stencil, fluids)
        rules = [equations.add_interface_tracking_force(rule, sharpening)]
        method = create_lb_method(lbm_config=flow)
        force = equations.hydrodynamic_force_assignments(u, phi, method, fluids, [0, 0, 0])
        rule = create_lb_update_rule(
            lbm_config=flow, lbm_optimisation=LBMOptimisation(symbolic_field=g)
        )
        rules.append(equations.add_hydrodynamic_force(rule, force, phi, g, fluids, flow))
        values = fluids.parameter_map()
        for rule in rules:
            rule = ps.simp.sympy_cse(rule.new_with_substitutions(values))
            kernels.append(compiled(with_square_roots(rule), "float64", threads))
    return kernels


def mlups(two_steps: Callable[[], None], cells: int, seconds: float) -> float:
    rates = []
    for _ in range(6):
        start, steps = time.perf_counter(), 0
        while time.perf_counter() - start < seconds / 5:
            two_steps()
            steps += 2
        rates.append(1e-6 * cells * steps / (time.perf_counter() - start))
    return statistics.median(rates[1:])


def main() -> None:
    model, collision, precision, pattern, threads, *counts = sys.argv[1:]
    cells = tuple(map(int, counts))
    grid = ps.create_data_handling(cells, default_layout="fzyx")
    if model == "two_phase":
        kernels = allen_cahn(grid, int(threads), pattern)
    else:
        dtype = "float32" if precision == "single" else "float64"
        kernels = single_phase(grid, collision, dtype, int(threads), pattern)
    arrays = dict(grid.cpu_arrays)

    def two_steps() -> None:
        for kernel in kernels:
            kernel(**arrays)

    print("ready", flush=True)
    for _ in sys.stdin:
        print(mlups(two_steps, int(np.prod(cells)), 1.5), flush=True)


if __name__ == "__main__":
    main()
