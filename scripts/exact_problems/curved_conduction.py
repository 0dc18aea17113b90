"""Steady conduction with curved walls."""

from math import acosh, cos, hypot, log, pi, sin, sqrt

from .functions import bessel_i, bessel_k, integrate, ring_mean
from .problem import (
    ALUMINIUM,
    BALL_RADIUS,
    EPOXY,
    MINERAL_WOOL,
    ROOM,
    STAINLESS,
    STEEL,
    URANIA,
    Grid,
    Problem,
    bore,
    core,
    film,
    make_case,
    mirrors,
    probe,
    square,
    wall,
)


def eccentric_lagging() -> Problem:
    """A steam pipe lies off the centre of its lagging. Both surfaces are isothermal."""
    inner, outer, offset, rise = 0.03, 0.094, 0.021, 130.0
    middle = (outer**2 + offset**2 - inner**2) / (2 * offset)
    spread = sqrt(middle**2 - outer**2)
    resistance = acosh((inner**2 + outer**2 - offset**2) / (2 * inner * outer))

    def potential(x: float, y: float) -> float:
        return log(hypot(x - middle - spread, y) / hypot(x - middle + spread, y))

    def temperature(x: float, y: float) -> float:
        return ROOM + rise * (potential(x, y) - potential(outer, 0)) / resistance

    case = make_case(
        square(0.2, 40),
        MINERAL_WOOL,
        {
            "loss": {"heat_flow": "pipe"},
            "thick_side": probe("T", -0.045, 0.012),
            "thin_side": probe("T", 0.07, -0.008),
        },
        heat={"initial_temperature": ROOM},
        bodies={
            "pipe": core(inner, (offset, 0.0), temperature=ROOM + rise),
            "jacket": bore(outer, temperature=ROOM),
        },
    )
    exact = {
        "loss": 2 * pi * MINERAL_WOOL.conductivity * rise / resistance,
        "thick_side": temperature(-0.045, 0.012),
        "thin_side": temperature(0.07, -0.008),
    }
    return Problem("eccentric_lagging", "a line source and its image", case, exact, curved=True)


def lagged_pipe() -> Problem:
    """The lagging of a hot pipe loses heat to the room by convection."""
    inner, outer, rise, h = 0.0167, 0.0467, 70.0, 8.0
    k = MINERAL_WOOL.conductivity
    slope = rise / (log(outer / inner) + k / (h * outer))

    def temperature(r: float) -> float:
        return ROOM + rise - slope * log(r / inner)

    case = make_case(
        square(0.1, 32),
        MINERAL_WOOL,
        {"loss": {"heat_flow": "pipe"}, "surface": {"min": "T"}, "mean": {"mean": "T"}},
        heat={"initial_temperature": ROOM},
        bodies={
            "pipe": core(inner, temperature=ROOM + rise),
            "room": bore(outer, convection=film(h, ROOM)),
        },
    )
    exact = {
        "loss": 2 * pi * k * slope,
        "surface": temperature(outer),
        "mean": ring_mean(temperature, inner, outer),
    }
    return Problem("lagged_pipe", "radial resistances in series", case, exact, curved=True)


def cartridge_heater() -> Problem:
    """A cartridge gives a uniform flux to a steel sleeve whose outside is held cold."""
    inner, outer, flux = 0.005, 0.0142, 2e5

    def temperature(r: float) -> float:
        return ROOM + flux * inner / STEEL.conductivity * log(outer / r)

    case = make_case(
        square(0.03, 32),
        STEEL,
        {"hottest": {"max": "T"}, "sensor": probe("T", 0.006, 0.0065), "mean": {"mean": "T"}},
        heat={"initial_temperature": ROOM},
        bodies={"heater": core(inner, heat_flux=flux), "cooler": bore(outer, temperature=ROOM)},
    )
    exact = {
        "hottest": temperature(inner),
        "sensor": temperature(hypot(0.006, 0.0065)),
        "mean": ring_mean(temperature, inner, outer),
    }
    return Problem("cartridge_heater", "the logarithmic profile", case, exact, curved=True)


def fuel_pellet() -> Problem:
    """A fuel pellet with a uniform source is cooled across its gas gap."""
    radius, source, h, cladding = 0.0041, 3.4e8, 6000.0, 610.0
    surface = cladding + source * radius / (2 * h)
    rise = source * radius**2 / (4 * URANIA.conductivity)
    case = make_case(
        square(0.009, 20),
        URANIA,
        {"centre": {"max": "T"}, "mean": {"mean": "T"}, "power": {"heat_flow": "gap"}},
        heat={"initial_temperature": cladding, "source": source},
        bodies={"gap": bore(radius, convection=film(h, cladding))},
    )
    exact = {
        "centre": surface + rise,
        "mean": surface + rise / 2,
        "power": -source * pi * radius**2,
    }
    return Problem("fuel_pellet", "the parabolic profile", case, exact, curved=True)


def elliptic_casting() -> Problem:
    """Resin cures in a cold elliptic mould that is tilted against the grid."""
    major, minor, tilt, source = 0.021, 0.012, 0.45, 4e5
    rise = source / (2 * EPOXY.conductivity * (1 / major**2 + 1 / minor**2))
    c, s = cos(tilt), sin(tilt)
    mould = f"1 - (({c}*x + {s}*y)/{major})^2 - (({c}*y - {s}*x)/{minor})^2"
    x, y = 0.011, -0.002
    case = make_case(
        square(0.044, 24),
        EPOXY,
        {"hottest": {"max": "T"}, "mean": {"mean": "T"}, "sensor": probe("T", x, y)},
        heat={"initial_temperature": ROOM, "source": source},
        bodies={"mould": {"level_set": mould, "temperature": ROOM}},
    )
    share = 1 - ((c * x + s * y) / major) ** 2 - ((c * y - s * x) / minor) ** 2
    exact = {"hottest": ROOM + rise, "mean": ROOM + rise / 2, "sensor": ROOM + rise * share}
    return Problem("elliptic_casting", "Poisson's equation in an ellipse", case, exact, curved=True)


def drilled_plate() -> Problem:
    """Heat passes round an adiabatic hole. The faces hold the unbounded plate's temperature."""
    radius, gradient, side = 0.0052, 1500.0, 0.03
    grid = square(side, 28)
    right, bottom = grid.origin[0] + side, grid.origin[1]

    def temperature(x: float, y: float) -> float:
        return ROOM + gradient * x * (1 + radius**2 / (x * x + y * y))

    def heat_below(y: float) -> float:
        return STAINLESS.conductivity * gradient * y * (1 - radius**2 / (right**2 + y * y))

    held = wall(temperature=f"{ROOM} + {gradient}*x*(1 + {radius}^2/(x^2 + y^2))")
    rim = (radius * cos(0.6), radius * sin(0.6))
    case = make_case(
        grid,
        STAINLESS,
        {
            "heat": {"heat_flow": "x_max"},
            "rim": probe("T", *rim),
            "behind": probe("T", -0.008, 0.002),
        },
        heat={"initial_temperature": ROOM},
        faces=dict.fromkeys(("x_min", "x_max", "y_min", "y_max"), held),
        bodies={"hole": core(radius)},
    )
    exact = {
        "heat": heat_below(bottom + side) - heat_below(bottom),
        "rim": temperature(*rim),
        "behind": temperature(-0.008, 0.002),
    }
    return Problem("drilled_plate", "a dipole in a uniform gradient", case, exact, curved=True)


def annular_fin() -> Problem:
    """A thin round fin on a hot tube loses heat from both sides, and none from its rim."""
    inner, outer, thickness, h, rise = 0.0125, 0.0335, 0.0004, 70.0, 60.0
    k = ALUMINIUM.conductivity
    m = sqrt(2 * h / (k * thickness))
    i_rim, k_rim = bessel_i(1, m * outer).real, bessel_k(1, m * outer)

    def shape(r: float) -> float:
        return bessel_i(0, m * r).real * k_rim + bessel_k(0, m * r) * i_rim

    efficiency = ring_mean(shape, inner, outer) / shape(inner)
    case = make_case(
        square(0.072, 32),
        ALUMINIUM,
        {
            "heat": {"heat_flow": "tube"},
            "rim": {"min": "T"},
            "efficiency": {"mean": f"(T - {ROOM})/{rise}"},
        },
        heat={"initial_temperature": ROOM, "loss": film(2 * h / thickness, ROOM)},
        bodies={"tube": core(inner, temperature=ROOM + rise), "air": bore(outer)},
    )
    exact = {
        "heat": 2 * h / thickness * rise * efficiency * pi * (outer**2 - inner**2),
        "rim": ROOM + rise * shape(outer) / shape(inner),
        "efficiency": efficiency,
    }
    return Problem("annular_fin", "the fin equation, by Bessel functions", case, exact, curved=True)


def spherical_tank() -> Problem:
    """The room warms a cold sphere through its insulation. An eighth is solved."""
    inner, outer, cold, h = 0.21, 0.47, 77.0, 5.0
    k = MINERAL_WOOL.conductivity
    strength = (ROOM - cold) / (1 / inner - 1 / outer + k / (h * outer**2))

    def temperature(r: float) -> float:
        return cold + strength * (1 / inner - 1 / r)

    case = make_case(
        Grid((16, 16, 16), 0.5 / 16),
        MINERAL_WOOL,
        {
            "gain": {"heat_flow": "tank"},
            "sensor": probe("T", 0.2, 0.15, 0.22),
            "mean": {"mean": "T"},
        },
        heat={"initial_temperature": ROOM},
        faces=mirrors("xyz"),
        bodies={
            "tank": core(inner, (0.0, 0.0, 0.0), temperature=cold),
            "room": bore(outer, BALL_RADIUS, convection=film(h, ROOM)),
        },
    )
    moment = integrate(lambda r: r * r * temperature(r), inner, outer)
    exact = {
        "gain": -pi * k * strength / 2,
        "sensor": temperature(hypot(0.2, 0.15, 0.22)),
        "mean": 3 * moment / (outer**3 - inner**3),
    }
    return Problem("spherical_tank", "radial resistances in series", case, exact, curved=True)


PROBLEMS = (
    eccentric_lagging,
    lagged_pipe,
    cartridge_heater,
    fuel_pellet,
    elliptic_casting,
    drilled_plate,
    annular_fin,
    spherical_tank,
)
