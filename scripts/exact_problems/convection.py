"""Steady heat transfer in a moving medium."""

import cmath
from math import exp, expm1, hypot, pi, sin, sqrt

from .functions import average, bessel_i, ring_mean
from .problem import (
    AIR,
    GRAVITY,
    ROOM,
    STEEL,
    WATER,
    Grid,
    Problem,
    bore,
    film,
    inlet,
    make_case,
    periodic,
    probe,
    square,
    wall,
)


def drawn_wire() -> Problem:
    """A hot steel wire moves from a die to a cold roller, and loses heat on the way."""
    length, diameter, speed, h, rise = 0.1, 0.003, 0.0006, 40.0, 400.0
    k, drift = STEEL.conductivity, speed / (2 * STEEL.diffusivity)
    spread = sqrt(drift**2 + 4 * h / (k * diameter))
    falling, rising = drift - spread, drift + spread
    main = rise / (1 - exp(-2 * spread * length))

    def temperature(x: float) -> float:
        return ROOM + main * exp(falling * x) + (rise - main) * exp(rising * x)

    case = make_case(
        Grid((20,), length / 20),
        STEEL,
        {"sensor": probe("T", 0.063), "mean": {"mean": "T"}, "die_flux": {"heat_flow": "x_min"}},
        heat={
            "initial_temperature": ROOM,
            "velocity": [speed],
            "loss": film(4 * h / diameter, ROOM),
        },
        faces={"x_min": wall(temperature=ROOM + rise), "x_max": wall(temperature=ROOM)},
    )
    exact = {
        "sensor": temperature(0.063),
        "mean": average(temperature, 0, length),
        "die_flux": -k * (main * falling + (rise - main) * rising),
    }
    return Problem("drawn_wire", "the moving fin equation", case, exact)


def plug_flow_cooler() -> Problem:
    """Water enters between cold plates as a plug, with a sine of temperature, and leaves freely."""
    gap, length, speed, rise = 0.002, 0.008, 0.002, 30.0
    wave, drift = pi / gap, speed / (2 * WATER.diffusivity)
    falling, rising = drift - hypot(drift, wave), drift + hypot(drift, wave)

    def shape(x: float) -> float:
        return exp(falling * x) - falling / rising * exp(falling * length + rising * (x - length))

    scale = rise / shape(0)
    case = make_case(
        Grid((64, 16), gap / 16),
        WATER,
        {
            "bulk": {"mean": "T", "over": {"x": 0.005}},
            "sensor": probe("T", 0.003, 0.0006),
            "wall_heat": {"heat_flow": "y_min"},
            "nusselt": {"nusselt": "y_min", "length": 2 * gap},
        },
        heat={"initial_temperature": ROOM, "velocity": [speed, 0]},
        faces={
            "x_min": {"type": "inlet", "temperature": f"{ROOM} + {rise}*sin(pi*y/{gap})"},
            "x_max": "outlet",
            "y_min": wall(temperature=ROOM),
            "y_max": wall(temperature=ROOM),
        },
    )
    # The outlet's layer is thin, so its integral is taken in closed form.
    outlet_layer = -falling / rising**2 * exp(falling * length) * -expm1(-rising * length)
    along = expm1(falling * length) / falling + outlet_layer
    exact = {
        "bulk": ROOM + scale * shape(0.005) * 2 / pi,
        "sensor": ROOM + scale * shape(0.003) * sin(wave * 0.0006),
        "wall_heat": -WATER.conductivity * wave * scale * along,
        "nusselt": pi**2,
    }
    return Problem("plug_flow_cooler", "the Graetz problem with axial conduction", case, exact)


def channel_heated_on_one_side() -> Problem:
    """Water passes a uniform flux and an adiabatic wall. Both ends hold the developed state."""
    gap, length, speed, flux = 0.0005, 0.002, 0.004, 2e4
    slope, rise = flux / (WATER.capacity * speed * gap), flux * gap / WATER.conductivity
    s = f"(y/{gap})"
    developed = f"{ROOM + 10} + {slope}*x + {rise}*({s}^3 - {s} - {s}^4/2)"
    case = make_case(
        Grid((48, 12), gap / 12),
        WATER,
        {
            "nusselt": {"nusselt": "y_min", "length": 2 * gap},
            "wall": probe("T", 0.0012, 0),
            "bulk": {"mean": "T", "weight": "ux", "over": {"x": 0.0012}},
            "inlet_pressure": {"mean": "p", "over": "x_min"},
        },
        flow={},
        heat={"initial_temperature": ROOM + 10},
        faces={
            "x_min": inlet(f"{6 * speed}*{s}*(1 - {s})", 0, temperature=developed),
            "x_max": {"type": "outlet", "temperature": developed},
            "y_min": wall(heat_flux=flux),
        },
    )
    heated_wall = ROOM + 10 + slope * 0.0012
    exact = {
        "nusselt": 70 / 13,
        "wall": heated_wall,
        "bulk": heated_wall - 13 / 35 * rise,
        "inlet_pressure": 12 * WATER.viscosity * speed * length / gap**2,
    }
    return Problem("channel_heated_on_one_side", "the developed quartic profile", case, exact)


def transpiration_cooling() -> Problem:
    """Cold air blows through a porous wall, and leaves through a hot one that slides."""
    gap, blowing, sliding, rise, y = 0.01, 0.005, 0.05, 40.0, 0.0062
    reynolds, peclet = blowing * gap / AIR.kinematic_viscosity, blowing * gap / AIR.diffusivity
    width = gap / 4
    case = make_case(
        Grid((4, 16), gap / 16),
        AIR,
        {
            "speed": probe("ux", width / 2, y),
            "mean_speed": {"mean": "ux"},
            "sensor": probe("T", width / 2, y),
            "wall_heat": {"heat_flow": "y_min"},
        },
        flow={},
        heat={"initial_temperature": ROOM},
        faces={
            **periodic("x"),
            "y_min": inlet(0, blowing, temperature=ROOM),
            "y_max": inlet(sliding, blowing, temperature=ROOM + rise),
        },
    )
    exact = {
        "speed": sliding * expm1(reynolds * y / gap) / expm1(reynolds),
        "mean_speed": sliding * (1 / reynolds - 1 / expm1(reynolds)),
        "sensor": ROOM + rise * expm1(peclet * y / gap) / expm1(peclet),
        "wall_heat": -AIR.conductivity * rise * width / gap * peclet / expm1(peclet),
    }
    return Problem("transpiration_cooling", "Couette flow with blowing", case, exact)


def drum_warmed_from_the_side() -> Problem:
    """Air turns with a drum whose wall is warm on one side of the room, without gravity."""
    radius, omega, swing, x, y = 0.02, 0.8, 15.0, 0.009, 0.008
    wave = cmath.sqrt(1j * omega / AIR.diffusivity)

    def amplitude(r: float) -> complex:
        return swing * bessel_i(1, wave * r) / bessel_i(1, wave * radius)

    drum = bore(
        radius,
        velocity=[f"-{omega}*y", f"{omega}*x"],
        temperature=f"{ROOM} + {swing}*x/hypot(x, y)",
    )
    case = make_case(
        square(0.043, 24),
        AIR,
        {
            "sensor": probe("T", x, y),
            "variance": {"mean": f"(T - {ROOM})^2"},
            "carried_upward": {"mean": f"uy*(T - {ROOM})"},
        },
        flow={},
        heat={"initial_temperature": ROOM},
        bodies={"drum": drum},
    )
    exact = {
        "sensor": ROOM + (amplitude(hypot(x, y)) * complex(x, y)).real / hypot(x, y),
        "variance": ring_mean(lambda r: abs(amplitude(r)) ** 2 / 2, 0, radius),
        "carried_upward": ring_mean(lambda r: omega * r * amplitude(r).real / 2, 0, radius),
    }
    source = "rigid rotation, with Bessel functions of complex argument"
    return Problem("drum_warmed_from_the_side", source, case, exact, curved=True)


def buoyant_tube() -> Problem:
    """Water with a uniform source rises in a long open tube whose wall is held cold."""
    radius, source = 0.003, 4e5
    rise = source * radius**2 / (4 * WATER.conductivity)
    scale = GRAVITY * WATER.expansion * rise * radius**2 / (16 * WATER.kinematic_viscosity)
    case = make_case(
        square(0.0067, 16, section=True),
        WATER,
        {
            "fastest": {"max": "uz"},
            "flow_rate": {"integral": "uz", "over": "z_min"},
            "bulk": {"mean": "T", "weight": "uz"},
        },
        flow={"gravity": [0, 0, -GRAVITY]},
        heat={"initial_temperature": ROOM, "reference_temperature": ROOM, "source": source},
        bodies={"tube": bore(radius, temperature=ROOM)},
    )
    exact = {
        "fastest": 3 * scale,
        "flow_rate": 4 / 3 * scale * pi * radius**2,
        "bulk": ROOM + 11 / 16 * rise,
    }
    return Problem("buoyant_tube", "parallel flow, integrated directly", case, exact, curved=True)


PROBLEMS = (
    drawn_wire,
    plug_flow_cooler,
    channel_heated_on_one_side,
    transpiration_cooling,
    drum_warmed_from_the_side,
    buoyant_tube,
)
