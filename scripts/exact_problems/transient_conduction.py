"""Unsteady conduction between flat walls."""

import cmath
from math import cos, exp, fsum, pi

from .functions import average, maximum
from .problem import (
    BRICK,
    ROOM,
    SOIL,
    STAINLESS,
    STEEL,
    Grid,
    Problem,
    film,
    make_case,
    mirrors,
    periodic,
    probe,
    real_exponential,
    wall,
)
from .series import Slab


def quenched_plate() -> Problem:
    """A hot steel plate is dropped into oil. Half of it is solved."""
    half, h, start, bath, time = 0.02, 1800.0, 1120.0, 330.0, 15.0
    slab = Slab(half, STEEL.diffusivity, h * half / STEEL.conductivity)
    excess = start - bath
    case = make_case(
        Grid((12,), half / 12),
        STEEL,
        {
            "centre": probe("T", 0),
            "flux": {"heat_flow": "x_max"},
            "mean_flux": {"time_mean": "flux", "after": 4.0},
        },
        heat={"initial_temperature": start},
        faces={**mirrors("x"), "x_max": wall(convection=film(h, bath))},
        time=time,
    )
    exact = {
        "centre": bath + excess * slab.at(0, time),
        "flux": -h * excess * slab.at(half, time),
        "mean_flux": -h * excess * average(lambda t: slab.at(half, t), 4.0, time),
    }
    return Problem("quenched_plate", "separation of variables", case, exact)


def daily_soil_wave() -> Problem:
    """The daily swing of temperature enters soil on an insulating base, already periodic."""
    depth, sensor, swing, day = 0.6, 0.17, 9.0, 86400.0
    omega, time, after = 2 * pi / day, 3.4 * day, 2.8 * day
    wave = cmath.sqrt(1j * omega / SOIL.diffusivity)
    down = swing / (1 + cmath.exp(-2 * wave * depth))
    up = swing - down
    local = down * cmath.exp(-wave * sensor) + up * cmath.exp(wave * sensor)
    start = f"{ROOM} + {real_exponential(down, -wave, 'x')} + {real_exponential(up, wave, 'x')}"
    case = make_case(
        Grid((24,), depth / 24),
        SOIL,
        {
            "sensor": probe("T", sensor),
            "flux": {"heat_flow": "x_min"},
            "warmest": {"peak": "sensor", "after": day},
            "late_mean": {"time_mean": "sensor", "after": after},
            "frequency": {"frequency": "sensor"},
        },
        heat={"initial_temperature": start},
        faces={"x_min": wall(temperature=f"{ROOM} + {swing}*cos(2*pi*t/{day})")},
        time=time,
    )
    exact = {
        "flux": (SOIL.conductivity * wave * (down - up) * cmath.exp(1j * omega * time)).real,
        "warmest": ROOM + abs(local),
        "late_mean": ROOM
        + average(lambda t: (local * cmath.exp(1j * omega * t)).real, after, time),
        "frequency": 1 / day,
    }
    return Problem("daily_soil_wave", "the periodic thermal wave", case, exact)


def flash_test() -> Problem:
    """A lamp's pulse heats the front of an insulated stainless sample."""
    thickness, flux, fall, climb, time = 0.002, 2e6, 0.04, 0.015, 0.25
    alpha = STAINLESS.diffusivity

    def response(rate: float, x: float, t: float) -> float:
        """The rise from a flux of exp(-rate t)."""
        wave = cmath.sqrt(-rate / alpha)
        shape = cmath.cosh(wave * (thickness - x)) / (wave * cmath.sinh(wave * thickness))
        waves = [n * pi / thickness for n in range(1, 40)]
        free = fsum(
            2 * cos(k * x) * exp(-alpha * k * k * t) / (alpha * k * k - rate) for k in waves
        )
        stored = (1 / rate - free) / (STAINLESS.capacity * thickness)
        return shape.real * exp(-rate * t) / STAINLESS.conductivity + stored

    def temperature(x: float, t: float) -> float:
        return ROOM + flux * (response(1 / fall, x, t) - response(1 / climb, x, t))

    case = make_case(
        Grid((20,), thickness / 20),
        STAINLESS,
        {
            "front": probe("T", 0),
            "rear": probe("T", thickness),
            "front_peak": {"peak": "front"},
        },
        heat={"initial_temperature": ROOM},
        faces={"x_min": wall(heat_flux=f"{flux}*(exp(-t/{fall}) - exp(-t/{climb}))")},
        time=time,
    )
    exact = {
        "front": temperature(0, time),
        "rear": temperature(thickness, time),
        "front_peak": maximum(lambda t: temperature(0, t), 0.01, time),
    }
    return Problem("flash_test", "Duhamel's theorem on the cosine series", case, exact)


def chilled_billet() -> Problem:
    """The sides of a hot rectangular billet are suddenly held cold. A quarter is solved."""
    a, b, start, cold, time = 0.075, 0.045, 900.0, 350.0, 40.0
    across, up, excess = Slab(a, STEEL.diffusivity), Slab(b, STEEL.diffusivity), start - cold
    case = make_case(
        Grid((20, 12), b / 12),
        STEEL,
        {
            "hottest": {"max": "T"},
            "mean": {"mean": "T"},
            "top_heat": {"heat_flow": "y_max"},
            "near_corner": probe("T", 0.06, 0.034),
        },
        heat={"initial_temperature": start},
        faces={**mirrors("xy"), "x_max": wall(temperature=cold), "y_max": wall(temperature=cold)},
        time=time,
    )
    exact = {
        "hottest": cold + excess * across.at(0, time) * up.at(0, time),
        "mean": cold + excess * across.mean(time) * up.mean(time),
        "top_heat": -STEEL.conductivity * excess * a * across.mean(time) * up.surface_slope(time),
        "near_corner": cold + excess * across.at(0.06, time) * up.at(0.034, time),
    }
    return Problem("chilled_billet", "the product of two slabs", case, exact)


def cooling_brick() -> Problem:
    """A brick from the kiln cools in a draught. An eighth is solved."""
    a, b, c, h, start, time = 0.1, 0.05, 1 / 30, 30.0, 700.0, 900.0
    slabs = [Slab(half, BRICK.diffusivity, h * half / BRICK.conductivity) for half in (a, b, c)]
    long, wide, high = slabs
    excess, plan_mean = start - ROOM, long.mean(time) * wide.mean(time)
    case = make_case(
        Grid((24, 12, 8), a / 24),
        BRICK,
        {
            "centre": probe("T", 0, 0, 0),
            "corner": {"min": "T", "over": "z_max"},
            "mean": {"mean": "T"},
            "top_heat": {"heat_flow": "z_max"},
        },
        heat={"initial_temperature": start},
        faces=mirrors("xyz") | {f"{axis}_max": wall(convection=film(h, ROOM)) for axis in "xyz"},
        time=time,
    )
    exact = {
        "centre": ROOM + excess * long.at(0, time) * wide.at(0, time) * high.at(0, time),
        "corner": ROOM + excess * long.at(a, time) * wide.at(b, time) * high.at(c, time),
        "mean": ROOM + excess * plan_mean * high.mean(time),
        "top_heat": -h * a * b * excess * plan_mean * high.at(c, time),
    }
    return Problem("cooling_brick", "the product of three slabs", case, exact)


def braking_disc() -> Problem:
    """A pad gives a steady flux to half a steel disc. Its face is a box's side, off the grid."""
    half, flux, time = 0.0137, 1.2e6, 4.0

    def temperature(x: float, t: float) -> float:
        fourier, s = STEEL.diffusivity * t / half**2, x / half
        waves = [n * pi for n in range(1, 40)]
        free = fsum(2 * cos(k) * cos(k * s) * exp(-k * k * fourier) / k**2 for k in waves)
        return ROOM + flux * half / STEEL.conductivity * (fourier + s * s / 2 - 1 / 6 - free)

    case = make_case(
        Grid((16, 4), 0.001),
        STEEL,
        {
            "face": {"max": "T"},
            "sensor": probe("T", 0.01, 0.002),
            "sensor_mean": {"time_mean": "sensor", "after": 1.0},
        },
        heat={"initial_temperature": ROOM},
        faces=mirrors("x") | periodic("y"),
        bodies={"pad": {"box": {"min": [half, -0.01], "max": [0.03, 0.01]}, "heat_flux": flux}},
        time=time,
    )
    exact = {
        "face": temperature(half, time),
        "sensor": temperature(0.01, time),
        "sensor_mean": average(lambda t: temperature(0.01, t), 1.0, time),
    }
    return Problem("braking_disc", "separation of variables", case, exact)


PROBLEMS = (
    quenched_plate,
    daily_soil_wave,
    flash_test,
    chilled_billet,
    cooling_brick,
    braking_disc,
)
