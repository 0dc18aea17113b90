"""Problems in which one quantity is infinite, while the others are finite."""

from math import atan2, exp, fsum, inf, pi

from .problem import (
    BITUMEN,
    GLASS,
    OIL,
    ROOM,
    STEEL,
    Grid,
    Problem,
    bore,
    inlet,
    make_case,
    probe,
    square,
    wall,
)
from .series import Rectangle, disc_modes, quenched_disc_mean


def plate_with_a_hot_edge() -> Problem:
    """One edge of a plate is hot and three are cold, so infinite heat passes two corners."""
    width, height, rise = 0.1, 0.08, 80.0
    shape, cold = Rectangle(width, height), wall(temperature=ROOM)
    case = make_case(
        Grid((20, 16), width / 20),
        STEEL,
        {
            "hot_edge": {"heat_flow": "y_max"},
            "far_edge": {"heat_flow": "y_min"},
            "sensor": probe("T", 0.03, 0.055),
            "mean": {"mean": "T"},
        },
        heat={"initial_temperature": ROOM},
        faces={"x_min": cold, "x_max": cold, "y_min": cold, "y_max": wall(temperature=ROOM + rise)},
    )
    exact = {
        "hot_edge": inf,
        "far_edge": -STEEL.conductivity * rise * shape.driven_bottom_flow(),
        "sensor": ROOM + rise * shape.driven(0.03, 0.055),
        "mean": ROOM + rise * shape.forced_top_flow() / (width * height),
    }
    return Problem("plate_with_a_hot_edge", "separation of variables", case, exact)


def groove_under_a_belt() -> Problem:
    """A belt slides along a groove full of oil. Its edges give it an infinite drag."""
    width, depth, speed = 0.004, 0.003, 0.05
    shape = Rectangle(width, depth)
    case = make_case(
        Grid((16, 12), width / 16, section=True),
        OIL,
        {
            "belt_force": {"force": "y_max", "axis": "z"},
            "belt_drag": {"formula": "-belt_force/dx"},
            "flow_rate": {"integral": "uz", "over": "z_min"},
            "speed": probe("uz", 0.0013, 0.0019, 0),
        },
        flow={},
        faces={"y_max": wall(velocity=[0, 0, speed])},
    )
    exact = {
        "belt_drag": inf,
        "flow_rate": speed * shape.forced_top_flow(),
        "speed": speed * shape.driven(0.0013, 0.0019),
    }
    return Problem("groove_under_a_belt", "separation of variables", case, exact)


def scraper() -> Problem:
    """A belt drags bitumen against an upright blade, at Re 5e-9, and feels an infinite force.

    The two open faces have the exact velocity.
    """
    side, speed, x, y = 0.002, 0.0005, 0.0008, 0.0011
    scale = speed / (pi**2 / 4 - 1)
    angle, lean = "acos(x/hypot(x, y))", "(pi*y/2 + x)/(x^2 + y^2)"
    face = inlet(f"{scale}*(pi*{angle}/2 + x*{lean} - pi^2/4)", f"{scale}*(y*{lean} - {angle})")
    case = make_case(
        Grid((16, 16), side / 16),
        BITUMEN,
        {
            "belt_force": {"force": "y_min", "axis": "x"},
            "along": probe("ux", x, y),
            "upward": probe("uy", x, y),
        },
        flow={},
        faces={"y_min": wall(velocity=[-speed, 0]), "x_max": face, "y_max": face},
    )
    theta, leaning = atan2(y, x), (pi * y / 2 + x) / (x * x + y * y)
    exact = {
        "belt_force": inf,
        "along": scale * (pi * theta / 2 + x * leaning - pi**2 / 4),
        "upward": scale * (y * leaning - theta),
    }
    return Problem("scraper", "Taylor's scraping flow", case, exact)


def plunged_rod() -> Problem:
    """The surface of a glass rod is suddenly held hot, so the first heat flow is infinite."""
    radius, rise, time = 0.005, 75.0, 7.0
    fourier = GLASS.diffusivity * time / radius**2
    modes = [(exp(-z * z * fourier), weight) for z, weight in disc_modes()]
    case = make_case(
        square(0.011, 20),
        GLASS,
        {
            "heat": {"heat_flow": "bath"},
            "peak_heat": {"peak": "heat"},
            "centre": probe("T", 0, 0),
            "mean": {"mean": "T"},
        },
        heat={"initial_temperature": ROOM},
        bodies={"bath": bore(radius, temperature=ROOM + rise)},
        time=time,
    )
    exact = {
        "peak_heat": inf,
        "heat": 4 * pi * GLASS.conductivity * rise * fsum(left for left, _ in modes),
        "centre": ROOM + rise * (1 - fsum(left * weight for left, weight in modes)),
        "mean": ROOM + rise * (1 - quenched_disc_mean(fourier)),
    }
    return Problem("plunged_rod", "a Fourier-Bessel series", case, exact, curved=True)


PROBLEMS = (plate_with_a_hot_edge, groove_under_a_belt, scraper, plunged_rod)
