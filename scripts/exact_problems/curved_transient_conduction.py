"""Unsteady conduction in rods, discs and spheres."""

import cmath
from math import cos, exp, fsum, hypot, pi, sin

from .functions import average, bessel_i, bessel_j, bessel_zeros, maximum, ring_mean, roots
from .problem import (
    BALL_RADIUS,
    COPPER,
    EPOXY,
    GLASS,
    ROOM,
    STAINLESS,
    STEEL,
    Grid,
    Problem,
    bore,
    film,
    make_case,
    mirrors,
    probe,
    square,
)
from .series import disc_modes, forced_disc, forced_disc_mean, quenched_disc_mean


def quenched_shaft() -> Problem:
    """A hot steel shaft cools in oil."""
    radius, h, start, bath, time = 0.025, 2200.0, 1100.0, 320.0, 18.0
    biot, fourier = h * radius / STEEL.conductivity, STEEL.diffusivity * time / radius**2
    modes = [
        (z, 2 * biot * exp(-z * z * fourier) / ((z * z + biot**2) * bessel_j(0, z)))
        for z in roots(lambda z: z * bessel_j(1, z) - biot * bessel_j(0, z), 10)
    ]

    def temperature(r: float) -> float:
        return bath + (start - bath) * fsum(size * bessel_j(0, z * r / radius) for z, size in modes)

    case = make_case(
        square(0.054, 24),
        STEEL,
        {"centre": probe("T", 0, 0), "mean": {"mean": "T"}, "heat": {"heat_flow": "oil"}},
        heat={"initial_temperature": start},
        bodies={"oil": bore(radius, convection=film(h, bath))},
        time=time,
    )
    exact = {
        "centre": temperature(0),
        "mean": ring_mean(temperature, 0, radius),
        "heat": 2 * pi * radius * h * (bath - temperature(radius)),
    }
    return Problem("quenched_shaft", "a Fourier-Bessel series", case, exact, curved=True)


def induction_heated_bar() -> Problem:
    """A coil gives a uniform flux to the surface of a stainless bar."""
    radius, flux, time = 0.0125, 4e5, 6.0

    def temperature(r: float, t: float) -> float:
        fourier, s = STAINLESS.diffusivity * t / radius**2, r / radius
        free = fsum(
            2 * exp(-z * z * fourier) * bessel_j(0, z * s) / (z * z * bessel_j(0, z))
            for z in bessel_zeros(1)
        )
        shape = 2 * fourier + s * s / 2 - 1 / 4 - free
        return ROOM + flux * radius / STAINLESS.conductivity * shape

    case = make_case(
        square(0.028, 24),
        STAINLESS,
        {
            "surface": {"max": "T"},
            "centre": {"min": "T"},
            "sensor": probe("T", 0.007, -0.005),
            "sensor_mean": {"time_mean": "sensor", "after": 2.0},
        },
        heat={"initial_temperature": ROOM},
        bodies={"coil": bore(radius, heat_flux=flux)},
        time=time,
    )
    exact = {
        "surface": temperature(radius, time),
        "centre": temperature(0, time),
        "sensor_mean": average(lambda t: temperature(hypot(0.007, 0.005), t), 2.0, time),
    }
    return Problem("induction_heated_bar", "a Fourier-Bessel series", case, exact, curved=True)


def switched_on_rod() -> Problem:
    """A current is switched on in a stainless rod whose surface is held cold."""
    radius, source, time = 0.004, 2.5e8, 0.8
    fourier = STAINLESS.diffusivity * time / radius**2
    rise = source * radius**2 / STAINLESS.conductivity
    case = make_case(
        square(0.0092, 20),
        STAINLESS,
        {"hottest": {"max": "T"}, "mean": {"mean": "T"}, "heat": {"heat_flow": "coolant"}},
        heat={"initial_temperature": ROOM, "source": source},
        bodies={"coolant": bore(radius, temperature=ROOM)},
        time=time,
    )
    exact = {
        "hottest": ROOM + rise * forced_disc(0, fourier),
        "mean": ROOM + rise * forced_disc_mean(fourier),
        "heat": -source * pi * radius**2 * (1 - quenched_disc_mean(fourier)),
    }
    return Problem("switched_on_rod", "a Fourier-Bessel series", case, exact, curved=True)


def cycled_rod() -> Problem:
    """The surface of an epoxy rod starts to swing in temperature."""
    radius, swing, period, time = 0.01, 30.0, 80.0, 190.0
    omega, rate = 2 * pi / period, EPOXY.diffusivity / radius**2
    wave = cmath.sqrt(1j * omega / rate)
    modes = [
        (z, rate * z * z, weight * omega * rate * z * z / ((rate * z * z) ** 2 + omega**2))
        for z, weight in disc_modes()
    ]

    def temperature(r: float, t: float) -> float:
        cycle = bessel_i(0, wave * r / radius) / bessel_i(0, wave) * cmath.exp(1j * omega * t)
        free = fsum(size * bessel_j(0, z * r / radius) * exp(-s * t) for z, s, size in modes)
        return ROOM + swing * (cycle.imag + free)

    def heat(t: float) -> float:
        cycle = wave * bessel_i(1, wave) / bessel_i(0, wave) * cmath.exp(1j * omega * t)
        free = fsum(size * z * bessel_j(1, z) * exp(-s * t) for z, s, size in modes)
        return 2 * pi * EPOXY.conductivity * swing * (cycle.imag - free)

    sensor = hypot(0.004, 0.003)
    case = make_case(
        square(0.022, 24),
        EPOXY,
        {
            "sensor": probe("T", 0.004, 0.003),
            "heat": {"heat_flow": "bath"},
            "warmest": {"peak": "sensor", "after": period},
            "peak_heat": {"peak": "heat", "after": period},
            "late_mean": {"time_mean": "sensor", "after": 135.0},
        },
        heat={"initial_temperature": ROOM},
        bodies={"bath": bore(radius, temperature=f"{ROOM} + {swing}*sin(2*pi*t/{period})")},
        time=time,
    )
    exact = {
        "sensor": temperature(sensor, time),
        "warmest": maximum(lambda t: temperature(sensor, t), period, time),
        "peak_heat": maximum(heat, period, time),
        "late_mean": average(lambda t: temperature(sensor, t), 135.0, time),
    }
    return Problem("cycled_rod", "Duhamel's theorem on a Bessel series", case, exact, curved=True)


def hot_spot_in_disc() -> Problem:
    """A Gaussian hot spot spreads through an insulated copper disc."""
    radius, spot, rise, time = 0.019, 0.008, 150.0, 0.6

    def start(r: float) -> float:
        return rise * exp(-((r / spot) ** 2))

    def weight(z: float) -> float:
        overlap = ring_mean(lambda r: start(r) * bessel_j(0, z * r / radius), 0, radius)
        return overlap / bessel_j(0, z) ** 2

    modes = [(z / radius, weight(z)) for z in (0.0, *bessel_zeros(1))]

    def temperature(r: float, t: float) -> float:
        spread = COPPER.diffusivity * t
        return ROOM + fsum(size * bessel_j(0, k * r) * exp(-k * k * spread) for k, size in modes)

    case = make_case(
        square(0.04, 24),
        COPPER,
        {
            "centre": {"max": "T"},
            "rim": probe("T", 0.6 * radius, 0.8 * radius),
            "sensor": probe("T", -0.008, 0.006),
            "sensor_peak": {"peak": "sensor"},
        },
        heat={"initial_temperature": f"{ROOM} + {rise}*exp(-(x^2 + y^2)/{spot}^2)"},
        bodies={"insulation": bore(radius)},
        time=time,
    )
    exact = {
        "centre": temperature(0, time),
        "rim": temperature(radius, time),
        "sensor_peak": maximum(lambda t: temperature(0.01, t), 0.03, time),
    }
    return Problem("hot_spot_in_disc", "a Fourier-Bessel series", case, exact, curved=True)


def cooling_marble() -> Problem:
    """A hot glass marble cools in a jet of air. An eighth is solved."""
    radius, h, start, time = 0.008, 240.0, 800.0, 20.0
    biot, fourier = h * radius / GLASS.conductivity, GLASS.diffusivity * time / radius**2
    excess = start - ROOM
    modes = [
        (z, 4 * excess * (sin(z) - z * cos(z)) / (2 * z - sin(2 * z)) * exp(-z * z * fourier))
        for z in roots(lambda z: (1 - biot) * sin(z) - z * cos(z), 12)
    ]
    case = make_case(
        Grid((12, 12, 12), 0.00075),
        GLASS,
        {"centre": probe("T", 0, 0, 0), "mean": {"mean": "T"}, "heat": {"heat_flow": "air"}},
        heat={"initial_temperature": start},
        faces=mirrors("xyz"),
        bodies={"air": bore(radius, BALL_RADIUS, convection=film(h, ROOM))},
        time=time,
    )
    exact = {
        "centre": ROOM + fsum(size for _, size in modes),
        "mean": ROOM + fsum(3 * size * (sin(z) - z * cos(z)) / z**3 for z, size in modes),
        "heat": -h * pi * radius**2 / 2 * fsum(size * sin(z) / z for z, size in modes),
    }
    return Problem("cooling_marble", "separation of variables", case, exact, curved=True)


PROBLEMS = (
    quenched_shaft,
    induction_heated_bar,
    switched_on_rod,
    cycled_rod,
    hot_spot_in_disc,
    cooling_marble,
)
