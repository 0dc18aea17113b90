"""Unsteady flow between flat walls, and without walls."""

import cmath
from math import cos, exp, fsum, pi, sin

from .functions import average, maximum
from .problem import (
    OIL,
    WATER,
    Grid,
    Problem,
    make_case,
    periodic,
    probe,
    real_exponential,
    wall,
)


def couette_start() -> Problem:
    """A plate suddenly starts to slide over a film of oil."""
    gap, speed, time, y = 0.002, 0.1, 0.012, 0.0013
    nu, length = OIL.kinematic_viscosity, gap / 4
    waves = [n * pi / gap for n in range(1, 40)]

    def bed_force(t: float) -> float:
        free = fsum(2 * cos(k * gap) * exp(-nu * k * k * t) for k in waves)
        return OIL.viscosity * speed * length / gap * (1 + free)

    case = make_case(
        Grid((4, 16), gap / 16),
        OIL,
        {
            "speed": probe("ux", length / 2, y),
            "plate_force": {"force": "y_max", "axis": "x"},
            "bed_force": {"force": "y_min", "axis": "x"},
            "mean_bed_force": {"time_mean": "bed_force", "after": 0.005},
        },
        flow={},
        faces={**periodic("x"), "y_max": wall(velocity=[speed, 0])},
        time=time,
    )
    modes = [(k, 2 * exp(-nu * k * k * time)) for k in waves]
    exact = {
        "speed": speed / gap * (y - fsum(size * sin(k * (gap - y)) / k for k, size in modes)),
        "plate_force": -OIL.viscosity * speed * length / gap * (1 + fsum(s for _, s in modes)),
        "mean_bed_force": average(bed_force, 0.005, time),
    }
    return Problem("couette_start", "separation of variables", case, exact)


def oscillating_plate() -> Problem:
    """A plate shakes water under a still box whose side is off the grid, already periodic."""
    gap, speed, frequency, time, after = 0.00173, 0.01, 1.0, 3.3, 2.65
    omega, y, length = 2 * pi * frequency, 0.00055, 0.0004
    wave = cmath.sqrt(1j * omega / WATER.kinematic_viscosity)
    up = speed / (1 - cmath.exp(-2 * wave * gap))
    down = speed - up
    local = up * cmath.exp(-wave * y) + down * cmath.exp(wave * y)
    start = f"{real_exponential(up, -wave, 'y')} + {real_exponential(down, wave, 'y')}"
    case = make_case(
        Grid((4, 20), length / 4),
        WATER,
        {
            "speed": probe("ux", length / 2, y),
            "plate_force": {"force": "y_min", "axis": "x"},
            "cover_force": {"force": "cover", "axis": "x"},
            "peak_plate_force": {"peak": "plate_force", "after": 1.0},
            "peak_cover_force": {"peak": "cover_force", "after": 1.0},
            "late_mean": {"time_mean": "speed", "after": after},
            "frequency": {"frequency": "speed"},
        },
        flow={"initial_velocity": [start, 0]},
        faces={**periodic("x"), "y_min": wall(velocity=[f"{speed}*cos({omega}*t)", 0])},
        bodies={"cover": {"box": {"min": [-0.001, gap], "max": [0.001, 0.003]}}},
        time=time,
    )
    cover_force = WATER.viscosity * length * speed * wave / cmath.sinh(wave * gap)
    exact = {
        "peak_plate_force": abs(cover_force * cmath.cosh(wave * gap)),
        "peak_cover_force": abs(cover_force),
        "late_mean": average(lambda t: (local * cmath.exp(1j * omega * t)).real, after, time),
        "frequency": frequency,
    }
    return Problem("oscillating_plate", "Stokes's second problem in a gap", case, exact)


def drifting_vortices() -> Problem:
    """A stream of water carries a decaying array of vortices past a probe."""
    side, drift, swirl, time, x, y = 0.008, 0.012, 0.004, 2.2, 0.0031, 0.0009
    k = 2 * pi / side
    decay, suction = 2 * WATER.kinematic_viscosity * k * k, WATER.density * swirl**2 / 4

    def across(t: float) -> float:
        return swirl * sin(k * (x - drift * t)) * cos(k * y) * exp(-decay * t)

    case = make_case(
        Grid((20, 20), side / 20),
        WATER,
        {
            "across": probe("uy", x, y),
            "mean_square": {"mean": "uy^2"},
            "peak": {"peak": "across", "after": 0.3},
            "window_mean": {"time_mean": "across", "after": 0.4, "before": 1.4},
            "frequency": {"frequency": "across"},
        },
        flow={
            "initial_velocity": [
                f"{drift} - {swirl}*cos({k}*x)*sin({k}*y)",
                f"{swirl}*sin({k}*x)*cos({k}*y)",
            ],
            "initial_pressure": f"-{suction}*(cos({2 * k}*x) + cos({2 * k}*y))",
        },
        faces=periodic("xy"),
        time=time,
    )
    exact = {
        "mean_square": swirl**2 / 4 * exp(-2 * decay * time),
        "peak": maximum(across, 0.3, time),
        "window_mean": average(across, 0.4, 1.4),
        "frequency": drift / side,
    }
    return Problem("drifting_vortices", "the Taylor-Green vortex in a moving frame", case, exact)


def helical_eddies() -> Problem:
    """Eddies whose vorticity lies along their velocity decay in a periodic cube of water."""
    side, speed, time, x, y, z = 0.003, 0.001, 0.15, 0.0007, 0.0004, 0.0011
    k = 2 * pi / side
    left = speed * exp(-WATER.kinematic_viscosity * k * k * time)
    start = [f"{speed}*(sin({k}*{a}) + cos({k}*{b}))" for a, b in ("zy", "xz", "yx")]
    squares = " + ".join(f"({component})^2" for component in start)
    case = make_case(
        Grid((12, 12, 12), side / 12),
        WATER,
        {"speed": probe("ux", x, y, z), "mean_square": {"mean": "ux^2 + uy^2 + uz^2"}},
        flow={
            "initial_velocity": start,
            "initial_pressure": f"{WATER.density / 2}*({3 * speed**2} - ({squares}))",
        },
        faces=periodic("xyz"),
        time=time,
    )
    exact = {"speed": left * (sin(k * z) + cos(k * y)), "mean_square": 3 * left**2}
    return Problem("helical_eddies", "the Arnold-Beltrami-Childress flow", case, exact)


PROBLEMS = (couette_start, oscillating_plate, drifting_vortices, helical_eddies)
