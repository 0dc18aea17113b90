"""Steady flow. The creeping flows have Reynolds numbers below 1e-8, so inertia does not show."""

from math import cos, exp, hypot, log, pi, sin, sqrt

from .functions import integrate, ring_mean
from .problem import (
    BALL_RADIUS,
    BITUMEN,
    GLYCEROL,
    OIL,
    WATER,
    Grid,
    Problem,
    bore,
    core,
    inlet,
    make_case,
    mirrors,
    periodic,
    probe,
    square,
)
from .series import Rectangle


def rectangular_duct() -> Problem:
    """Developed flow of water in a rectangular micro-channel."""
    width, height, gradient = 5e-4, 3e-4, 2e4
    shape, scale = Rectangle(width, height), gradient / WATER.viscosity
    case = make_case(
        Grid((20, 12), height / 12, section=True),
        WATER,
        {
            "flow_rate": {"integral": "uz", "over": "z_min"},
            "fastest": {"max": "uz"},
            "top_force": {"force": "y_max", "axis": "z"},
            "top_drag": {"formula": "top_force/dx"},
        },
        flow={"body_force": [0, 0, gradient]},
    )
    exact = {
        "flow_rate": scale * shape.forced_integral(),
        "fastest": scale * shape.forced(width / 2, height / 2),
        "top_drag": gradient * shape.forced_top_flow(),
    }
    return Problem("rectangular_duct", "separation of variables", case, exact)


def triangular_duct() -> Problem:
    """Developed flow of oil in an equilateral duct, with no side along the grid."""
    height, gradient, x, y = 0.006, 5e4, 0.0009, -0.0006
    normals = [(cos(0.3 + 2 * pi * n / 3), sin(0.3 + 2 * pi * n / 3)) for n in range(3)]
    first, second, third = (f"{height / 3} - ({c})*x - ({s})*y" for c, s in normals)
    d1, d2, d3 = (height / 3 - c * x - s * y for c, s in normals)
    scale = gradient / OIL.viscosity
    case = make_case(
        square(0.0084, 28, section=True),
        OIL,
        {
            "flow_rate": {"integral": "uz", "over": "z_min"},
            "fastest": {"max": "uz"},
            "speed": probe("uz", x, y, 0),
        },
        flow={"body_force": [0, 0, gradient]},
        bodies={"duct": {"level_set": f"min({first}, min({second}, {third}))"}},
    )
    exact = {
        "flow_rate": scale * height**4 / (60 * sqrt(3)),
        "fastest": scale * height**2 / 27,
        "speed": scale * d1 * d2 * d3 / height,
    }
    source = "the product of the distances to the sides"
    return Problem("triangular_duct", source, case, exact, curved=True)


def annular_duct() -> Problem:
    """Developed flow of oil along the gap between a rod and a tube."""
    inner, outer, gradient = 0.003, 0.0079, 8000.0
    crest = sqrt((outer**2 - inner**2) / (2 * log(outer / inner)))

    def speed(r: float) -> float:
        return gradient / (4 * OIL.viscosity) * (outer**2 - r * r - 2 * crest**2 * log(outer / r))

    case = make_case(
        square(0.017, 28, section=True),
        OIL,
        {
            "mean_speed": {"mean": "uz"},
            "fastest": {"max": "uz"},
            "rod_force": {"force": "rod", "axis": "z"},
            "rod_drag": {"formula": "rod_force/dx"},
        },
        flow={"body_force": [0, 0, gradient]},
        bodies={"rod": {"level_set": f"hypot(x, y) - {inner}"}, "tube": bore(outer)},
    )
    exact = {
        "mean_speed": ring_mean(speed, inner, outer),
        "fastest": speed(crest),
        "rod_drag": gradient * pi * (crest**2 - inner**2),
    }
    return Problem("annular_duct", "Poiseuille flow in an annulus", case, exact, curved=True)


def couette_viscometer() -> Problem:
    """Oil lies between a spinning bob and a still cup."""
    inner, outer, omega = 0.0085, 0.0185, 6.0

    def speed(r: float) -> float:
        return omega * inner**2 / (outer**2 - inner**2) * (outer**2 / r - r)

    case = make_case(
        square(0.04, 36),
        OIL,
        {
            "speed": probe("uy", 0.012, 0),
            "energy": {"integral": f"{OIL.density / 2}*(ux^2 + uy^2)"},
            "inner_tap": probe("p", 0, 0.01),
            "outer_tap": probe("p", 0, 0.017),
            "pressure_rise": {"formula": "outer_tap - inner_tap"},
        },
        flow={},
        bodies={"bob": core(inner, velocity=[f"-{omega}*y", f"{omega}*x"]), "cup": bore(outer)},
    )
    exact = {
        "speed": speed(0.012),
        "energy": pi * OIL.density * integrate(lambda r: r * speed(r) ** 2, inner, outer),
        "pressure_rise": OIL.density * integrate(lambda r: speed(r) ** 2 / r, 0.01, 0.017),
    }
    return Problem("couette_viscometer", "circular Couette flow", case, exact, curved=True)


def wake_of_a_grid() -> Problem:
    """Water flows behind a row of bars at Re 20. Both ends have the exact velocity."""
    pitch, speed = 0.002, 0.01
    reynolds, wave = speed * pitch / WATER.kinematic_viscosity, 2 * pi / pitch
    rate = (reynolds / 2 - hypot(reynolds / 2, 2 * pi)) / pitch
    end = inlet(
        f"{speed}*(1 - exp({rate}*x)*cos({wave}*y))",
        f"{speed * rate / wave}*exp({rate}*x)*sin({wave}*y)",
    )
    x, y, far = 0.0007, 0.0003, 0.0024
    case = make_case(
        Grid((24, 16), pitch / 16),
        WATER,
        {
            "along": probe("ux", x, y),
            "across": probe("uy", x, y),
            "near_tap": probe("p", x, y),
            "far_tap": probe("p", far, y),
            "recovery": {"formula": "far_tap - near_tap"},
            "fastest": {"max": "ux", "over": {"x": 0.0015}},
        },
        flow={},
        faces={"x_min": end, "x_max": end, **periodic("y")},
    )
    exact = {
        "along": speed * (1 - exp(rate * x) * cos(wave * y)),
        "across": speed * rate / wave * exp(rate * x) * sin(wave * y),
        "recovery": WATER.density * speed**2 / 2 * (exp(2 * rate * x) - exp(2 * rate * far)),
        "fastest": speed * (1 + exp(rate * 0.0015)),
    }
    return Problem("wake_of_a_grid", "Kovasznay flow", case, exact)


def creeping_past_wire() -> Problem:
    """Bitumen creeps past a wire. The faces have the velocity of a Stokeslet and a dipole."""
    radius, speed, x, y = 0.00105, 2e-4, 0.0012, 0.0016
    r2 = "(x^2 + y^2)"
    level = f"log({r2}/{radius}^2)/2 - 0.5 + {radius}^2/(2*{r2})"
    slope = f"(1 - {radius}^2/{r2})/{r2}"
    face = inlet(f"{speed}*({level} + y^2*{slope})", f"-{speed}*x*y*{slope}")
    case = make_case(
        square(0.006, 28),
        BITUMEN,
        {
            "drag": {"force": "wire", "axis": "x"},
            "across": probe("uy", x, y),
            "front": probe("p", -radius, 0),
            "back": probe("p", radius, 0),
            "pressure_drop": {"formula": "front - back"},
        },
        flow={},
        faces=dict.fromkeys(("x_min", "x_max", "y_min", "y_max"), face),
        bodies={"wire": core(radius)},
    )
    exact = {
        "drag": 4 * pi * BITUMEN.viscosity * speed,
        "across": -speed * x * y * (1 - radius**2 / (x * x + y * y)) / (x * x + y * y),
        "pressure_drop": 4 * BITUMEN.viscosity * speed / radius,
    }
    return Problem("creeping_past_wire", "Stokes flow past a cylinder", case, exact, curved=True)


def trapped_bead() -> Problem:
    """Glycerol creeps past a bead. The faces have Stokes's velocity, and a quarter is solved."""
    radius, speed, x, y, z = 1.05e-6, 5e-6, 0.6e-6, 1.3e-6, 0.8e-6
    ratio = f"({radius}/{BALL_RADIUS})"
    radial = f"{0.75 * speed}*({ratio}^3 - {ratio})*x/(x^2 + y^2 + z^2)"
    stream = f"{speed}*(1 - 0.75*{ratio} - 0.25*{ratio}^3)"
    face = inlet(f"{stream} + {radial}*x", f"{radial}*y", f"{radial}*z")
    case = make_case(
        Grid((20, 12, 12), 2.2e-7, (-2.13e-6, 0.0, 0.0)),
        GLYCEROL,
        {
            "drag": {"force": "bead", "axis": "x"},
            "along": probe("ux", x, y, z),
            "across": probe("uy", x, y, z),
        },
        flow={},
        faces=mirrors("yz") | dict.fromkeys(("x_min", "x_max", "y_max", "z_max"), face),
        bodies={"bead": core(radius, (0.0, 0.0, 0.0))},
    )
    near = radius / hypot(x, y, z)
    outward = 0.75 * speed * (near**3 - near) * x / (x * x + y * y + z * z)
    exact = {
        "drag": 6 * pi * GLYCEROL.viscosity * radius * speed / 4,
        "along": speed * (1 - 0.75 * near - 0.25 * near**3) + outward * x,
        "across": outward * y,
    }
    return Problem("trapped_bead", "Stokes flow past a sphere", case, exact, curved=True)


PROBLEMS = (
    rectangular_duct,
    triangular_duct,
    annular_duct,
    couette_viscometer,
    wake_of_a_grid,
    creeping_past_wire,
    trapped_bead,
)
