"""Steady conduction between flat walls."""

from math import cos, cosh, exp, fsum, log, pi, sin, sinh, sqrt, tanh

from .functions import average, clausen, sech
from .problem import (
    ALUMINIUM,
    EPOXY,
    GLASS,
    ROOM,
    STAINLESS,
    Grid,
    Problem,
    film,
    make_case,
    mirrors,
    probe,
    wall,
)
from .series import Rectangle, slab_modes


def pin_fin() -> Problem:
    """An aluminium pin on a hot base loses heat to air from its side and its tip."""
    length, diameter, h, rise = 0.12, 0.004, 60.0, 65.0
    k = ALUMINIUM.conductivity
    m = sqrt(4 * h / (k * diameter))
    tip = h / (m * k)
    scale = rise / (cosh(m * length) + tip * sinh(m * length))
    case = make_case(
        Grid((12,), length / 12),
        ALUMINIUM,
        {
            "tip": probe("T", length),
            "base_flux": {"heat_flow": "x_min"},
            "mean": {"mean": "T"},
        },
        heat={"initial_temperature": ROOM, "loss": film(4 * h / diameter, ROOM)},
        faces={"x_min": wall(temperature=ROOM + rise), "x_max": wall(convection=film(h, ROOM))},
    )
    exact = {
        "tip": ROOM + scale,
        "base_flux": k * m * scale * (sinh(m * length) + tip * cosh(m * length)),
        "mean": ROOM + scale * average(lambda s: cosh(m * s) + tip * sinh(m * s), 0, length),
    }
    return Problem("pin_fin", "the fin equation with a convective tip", case, exact)


def absorbing_window() -> Problem:
    """Tinted glass absorbs a beam. Air cools its front, and its back is held cold."""
    thickness, beam, absorption, h = 0.012, 2e4, 220.0, 25.0
    k = GLASS.conductivity
    bow = beam / (k * absorption)
    passed = exp(-absorption * thickness)
    slope = (h * bow * (passed - 1) - beam) / (k + h * thickness)

    def temperature(x: float) -> float:
        return ROOM + bow * (passed - exp(-absorption * x)) + slope * (x - thickness)

    case = make_case(
        Grid((16,), thickness / 16),
        GLASS,
        {
            "hottest": {"max": "T"},
            "front_flux": {"heat_flow": "x_min"},
            "inside": probe("T", 0.007),
        },
        heat={"initial_temperature": ROOM, "source": f"{beam * absorption}*exp(-{absorption}*x)"},
        faces={"x_min": wall(convection=film(h, ROOM)), "x_max": wall(temperature=ROOM)},
    )
    exact = {
        "hottest": temperature(log(-beam / (k * slope)) / absorption),
        "front_flux": h * (ROOM - temperature(0)),
        "inside": temperature(0.007),
    }
    return Problem("absorbing_window", "a Beer-Lambert source, integrated twice", case, exact)


def heated_bar() -> Problem:
    """A current heats a rectangular stainless bar whose sides are held cold."""
    width, height, source = 0.03, 0.018, 2e7
    shape, rise = Rectangle(width, height), source / STAINLESS.conductivity
    case = make_case(
        Grid((20, 12), height / 12),
        STAINLESS,
        {
            "hottest": {"max": "T"},
            "mean": {"mean": "T"},
            "top_heat": {"heat_flow": "y_max"},
            "near_corner": probe("T", 0.004, 0.005),
        },
        heat={"initial_temperature": ROOM, "source": source},
        faces={face: wall(temperature=ROOM) for face in ("x_min", "x_max", "y_min", "y_max")},
    )
    exact = {
        "hottest": ROOM + rise * shape.forced(width / 2, height / 2),
        "mean": ROOM + rise * shape.forced_integral() / (width * height),
        "top_heat": -source * shape.forced_top_flow(),
        "near_corner": ROOM + rise * shape.forced(0.004, 0.005),
    }
    return Problem("heated_bar", "separation of variables", case, exact)


def heat_spreader() -> Problem:
    """A strip heats the top of a plate that water cools from below. Half of it is solved."""
    width, thickness, strip, flux, h = 0.016, 0.006, 0.004, 5e5, 4000.0
    k = ALUMINIUM.conductivity
    mean_flux = flux * strip / width
    waves = [n * pi / width for n in range(1, 60)]
    modes = [(w, 2 * flux * sin(w * strip) / (w * width), tanh(w * thickness)) for w in waves]
    # The slowly converging part of the top's series is that of an infinitely thick plate.
    thick_plate = 2 * flux * width / (k * pi**2) * clausen(pi * strip / width)
    remainder = fsum(q / (k * w) * ((k * w + h * t) / (k * w * t + h) - 1) for w, q, t in modes)

    def underside(x: float) -> float:
        ripple = fsum(q * cos(w * x) * sech(w * thickness) / (k * w * t + h) for w, q, t in modes)
        return ROOM + mean_flux / h + ripple

    case = make_case(
        Grid((32, 12), thickness / 12),
        ALUMINIUM,
        {"hottest": {"max": "T"}, "coldest": {"min": "T"}, "underside": probe("T", 0.0033, 0)},
        heat={"initial_temperature": ROOM},
        faces={
            **mirrors("x"),
            "y_min": wall(convection=film(h, ROOM)),
            "y_max": wall(heat_flux=f"x < {strip} ? {flux} : 0"),
        },
    )
    exact = {
        "hottest": ROOM + mean_flux * (thickness / k + 1 / h) + thick_plate + remainder,
        "coldest": underside(width),
        "underside": underside(0.0033),
    }
    return Problem("heat_spreader", "separation of variables", case, exact)


def potted_module() -> Problem:
    """A block of epoxy with a uniform source is cooled on all sides. An eighth is solved."""
    a, b, c, source, h = 0.02, 0.015, 0.01, 3e5, 70.0
    k = EPOXY.conductivity
    centre = mean = top = 0.0
    for zx, weight_x in slab_modes(h * a / k, 300):
        for zy, weight_y in slab_modes(h * b / k, 300):
            decay = sqrt((zx / a) ** 2 + (zy / b) ** 2)
            size = weight_x * weight_y * source / (k * decay**2)
            cooled = h / (k * decay * tanh(decay * c) + h)
            plan_mean = sin(zx) * sin(zy) / (zx * zy)
            centre += size * (1 - cooled * sech(decay * c))
            mean += size * plan_mean * (1 - cooled * tanh(decay * c) / (decay * c))
            top += size * plan_mean * (1 - cooled)
    case = make_case(
        Grid((16, 12, 8), c / 8),
        EPOXY,
        {"hottest": {"max": "T"}, "mean": {"mean": "T"}, "top_heat": {"heat_flow": "z_max"}},
        heat={"initial_temperature": ROOM, "source": source},
        faces=mirrors("xyz") | {f"{axis}_max": wall(convection=film(h, ROOM)) for axis in "xyz"},
    )
    exact = {"hottest": ROOM + centre, "mean": ROOM + mean, "top_heat": -h * a * b * top}
    return Problem("potted_module", "separation of variables", case, exact)


def unevenly_heated_pane() -> Problem:
    """A pane lies on a rippled temperature. Its convective top is a box's side, off the grid."""
    width, thickness, rise, ripple, h = 0.02, 0.0103, 40.0, 25.0, 90.0
    k, wave = GLASS.conductivity, pi / width
    flux = rise / (thickness / k + 1 / h)

    def temperature(x: float, y: float) -> float:
        def shape(depth: float) -> float:
            return k * wave * cosh(wave * depth) + h * sinh(wave * depth)

        left = shape(thickness - y) / shape(thickness)
        return ROOM + rise - flux * y / k + ripple * cos(wave * x) * left

    air = {"min": [-width, thickness], "max": [2 * width, width]}
    case = make_case(
        Grid((20, 12), width / 20),
        GLASS,
        {
            "loss": {"heat_flow": "air"},
            "inside": probe("T", 0.0042, 0.0065),
            "surface": probe("T", 0.016, thickness),
        },
        heat={"initial_temperature": ROOM},
        faces={"y_min": wall(temperature=f"{ROOM + rise} + {ripple}*cos(pi*x/{width})")},
        bodies={"air": {"box": air, "convection": film(h, ROOM)}},
    )
    exact = {
        "loss": -flux * width,
        "inside": temperature(0.0042, 0.0065),
        "surface": temperature(0.016, thickness),
    }
    return Problem("unevenly_heated_pane", "separation of variables", case, exact)


PROBLEMS = (
    pin_fin,
    absorbing_window,
    heated_bar,
    heat_spreader,
    potted_module,
    unevenly_heated_pane,
)
