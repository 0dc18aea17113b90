"""Unsteady flow with curved and tilted walls."""

import cmath
from math import atan, cos, exp, fsum, inf, pi, sin

from .functions import average, bessel_i, bessel_j, bessel_zeros, integrate, maximum
from .problem import OIL, WATER, Grid, Problem, bore, make_case, periodic, probe, square
from .series import Slab, disc_modes, forced_disc, forced_disc_mean, quenched_disc_mean, slab_modes


def pipe_start() -> Problem:
    """A pressure gradient is suddenly put on water at rest in a tube."""
    radius, gradient, time = 0.001, 100.0, 0.2
    fourier = WATER.kinematic_viscosity * time / radius**2
    scale = gradient * radius**2 / WATER.viscosity
    case = make_case(
        square(0.0023, 16, section=True),
        WATER,
        {
            "centre": probe("uz", 0, 0, 0),
            "flow_rate": {"integral": "uz", "over": "z_min"},
            "force": {"force": "tube", "axis": "z"},
            "drag": {"formula": "force/dx"},
        },
        flow={"body_force": [0, 0, gradient]},
        bodies={"tube": bore(radius)},
        time=time,
    )
    exact = {
        "centre": scale * forced_disc(0, fourier),
        "flow_rate": pi * radius**2 * scale * forced_disc_mean(fourier),
        "drag": pi * radius**2 * gradient * (1 - quenched_disc_mean(fourier)),
    }
    return Problem("pipe_start", "Szymanski's Bessel series", case, exact, curved=True)


def pulsating_pipe() -> Problem:
    """A swinging pressure gradient starts on water at rest, at a Womersley number of 3.5."""
    radius, gradient, period, time, after = 0.0014, 40.0, 1.0, 1.7, 1.05
    omega, rate = 2 * pi / period, WATER.kinematic_viscosity / radius**2
    wave, push = cmath.sqrt(1j * omega / rate), gradient / WATER.density

    def speed(t: float, cycle_shape: complex, weights: list[tuple[float, float]]) -> float:
        cycle = (1 - cycle_shape / bessel_i(0, wave)) / (1j * omega) * cmath.exp(1j * omega * t)
        free = fsum(
            weight * omega * exp(-rate * z * z * t) / ((rate * z * z) ** 2 + omega**2)
            for z, weight in weights
        )
        return push * (cycle.imag + free)

    def mean_speed(t: float) -> float:
        return speed(t, 2 * bessel_i(1, wave) / wave, [(z, 4 / z**2) for z in bessel_zeros(0)])

    case = make_case(
        square(0.003, 16, section=True),
        WATER,
        {
            "centre": probe("uz", 0, 0, 0),
            "mean_speed": {"mean": "uz"},
            "peak_centre": {"peak": "centre", "after": period},
            "late_mean": {"time_mean": "mean_speed", "after": after},
        },
        flow={"body_force": [0, 0, f"{gradient}*sin(2*pi*t/{period})"]},
        bodies={"tube": bore(radius)},
        time=time,
    )
    exact = {
        "mean_speed": mean_speed(time),
        "peak_centre": maximum(lambda t: speed(t, 1, list(disc_modes())), period, time),
        "late_mean": average(mean_speed, after, time),
    }
    return Problem("pulsating_pipe", "Womersley flow and its transient", case, exact, curved=True)


def spin_up() -> Problem:
    """A long drum full of oil suddenly starts to turn."""
    radius, omega, time = 0.015, 2.0, 0.4
    fourier = OIL.kinematic_viscosity * time / radius**2
    modes = [(z, 2 * exp(-z * z * fourier) / (z * bessel_j(2, z))) for z in bessel_zeros(1)]

    def speed(r: float) -> float:
        return omega * (r - radius * fsum(size * bessel_j(1, z * r / radius) for z, size in modes))

    case = make_case(
        square(0.033, 24),
        OIL,
        {
            "speed": probe("uy", 0.008, 0),
            "angular_momentum": {"integral": f"{OIL.density}*(x*uy - y*ux)"},
            "centre_tap": probe("p", 0, 0),
            "outer_tap": probe("p", 0, 0.012),
            "pressure_rise": {"formula": "outer_tap - centre_tap"},
        },
        flow={},
        bodies={"drum": bore(radius, velocity=[f"-{omega}*y", f"{omega}*x"])},
        time=time,
    )
    exact = {
        "speed": speed(0.008),
        "angular_momentum": 2 * pi * OIL.density * integrate(lambda r: r * r * speed(r), 0, radius),
        "pressure_rise": OIL.density * integrate(lambda r: speed(r) ** 2 / r, 0, 0.012),
    }
    return Problem("spin_up", "a Fourier-Bessel series", case, exact, curved=True)


def tilted_channel_start() -> Problem:
    """A force starts oil moving between a stack of plates that rise one in two."""
    pitch, plate, shift, gradient, time = 0.004, 0.0011, 0.00013, 4000.0, 0.02
    tilt, nu = atan(0.5), OIL.kinematic_viscosity
    half = (pitch - plate) * cos(tilt) / 2
    modes = [(z, weight * exp(-nu * (z / half) ** 2 * time)) for z, weight in slab_modes(inf)]
    scale = gradient * half**2 / OIL.viscosity
    plates = f"{cos(pi * plate / pitch)} - cos(2*pi*(y - x/2 - {shift})/{pitch})"
    case = make_case(
        Grid((32, 16), pitch / 16),
        OIL,
        {
            "mean_ux": {"mean": "ux"},
            "fastest": {"max": "hypot(ux, uy)"},
            "force": {"force": "plates", "axis": "x"},
        },
        flow={"body_force": [gradient * cos(tilt), gradient * sin(tilt)]},
        faces=periodic("xy"),
        bodies={"plates": {"level_set": plates}},
        time=time,
    )
    area = 2 * pitch * (pitch - plate)
    exact = {
        "mean_ux": scale * cos(tilt) * (1 / 3 - fsum(size * sin(z) / z**3 for z, size in modes)),
        "fastest": scale * (1 / 2 - fsum(size / z**2 for z, size in modes)),
        "force": gradient * cos(tilt) * area * (1 - Slab(half, nu).mean(time)),
    }
    return Problem("tilted_channel_start", "separation of variables", case, exact, curved=True)


PROBLEMS = (pipe_start, pulsating_pipe, spin_up, tilted_channel_start)
