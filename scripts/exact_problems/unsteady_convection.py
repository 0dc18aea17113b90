"""Unsteady heat transfer in a moving medium."""

from math import cos, exp, fsum, pi, sin

from .functions import average, bessel_j, maximum, roots
from .problem import (
    AIR,
    GRAVITY,
    ROOM,
    STEEL,
    WATER,
    Grid,
    Problem,
    bore,
    make_case,
    periodic,
    probe,
    square,
    wall,
)


def glazing_gap_start() -> Problem:
    """One pane of a tall gap of air, open at both ends, suddenly becomes warm."""
    gap, rise, time, x = 0.012, 10.0, 1.0, 0.004
    nu, alpha, height = AIR.kinematic_viscosity, AIR.diffusivity, gap / 4
    lift, waves = GRAVITY * AIR.expansion * rise, [n * pi / gap for n in range(1, 40)]

    def missing(k: float) -> float:
        """What a sine mode of the velocity lacks of its steady size."""
        viscous, thermal = exp(-nu * k * k * time), exp(-alpha * k * k * time)
        return 2 * lift / (gap * k**3) * (viscous / nu + (thermal - viscous) / (nu - alpha))

    def speed(at: float) -> float:
        steady = lift * at * (gap - at) * (2 * gap - at) / (6 * nu * gap)
        return steady - fsum(missing(k) * sin(k * at) for k in waves)

    case = make_case(
        Grid((16, 4), gap / 16),
        AIR,
        {
            "speed": probe("uy", x, height / 2),
            "fastest": {"max": "uy"},
            "mean_speed": {"mean": "uy"},
            "pane_heat": {"heat_flow": "x_min"},
        },
        flow={"gravity": [0, -GRAVITY]},
        heat={"initial_temperature": ROOM, "reference_temperature": ROOM},
        faces={
            **periodic("y"),
            "x_min": wall(temperature=ROOM + rise),
            "x_max": wall(temperature=ROOM),
        },
        time=time,
    )
    free = fsum(2 * exp(-alpha * k * k * time) for k in waves)
    exact = {
        "fastest": maximum(speed, 0, gap),
        "speed": speed(x),
        "mean_speed": average(speed, 0, gap),
        "pane_heat": AIR.conductivity * rise * height / gap * (1 + free),
    }
    return Problem("glazing_gap_start", "separation of variables", case, exact)


def warm_slug_in_a_loop() -> Problem:
    """A wave of temperature fades as plug flow carries it round a loop of water."""
    length, speed, swing, time, x = 0.01, 0.0004, 8.0, 85.0, 0.0037
    k = 2 * pi / length

    def sensor(t: float) -> float:
        return ROOM + swing * cos(k * (x - speed * t)) * exp(-WATER.diffusivity * k * k * t)

    case = make_case(
        Grid((24,), length / 24),
        WATER,
        {
            "sensor": probe("T", x),
            "second_pass": {"peak": "sensor", "after": 20.0},
            "window_mean": {"time_mean": "sensor", "after": 5.0, "before": 41.0},
            "frequency": {"frequency": "sensor"},
        },
        heat={"initial_temperature": f"{ROOM} + {swing}*cos({k}*x)", "velocity": [speed]},
        faces=periodic("x"),
        time=time,
    )
    exact = {
        "sensor": sensor(time),
        "second_pass": maximum(sensor, 20.0, time),
        "window_mean": average(sensor, 5.0, 41.0),
        "frequency": speed / length,
    }
    return Problem("warm_slug_in_a_loop", "a travelling Fourier mode", case, exact)


def turning_roller() -> Problem:
    """An insulated steel roller, warmer on one side, turns past a fixed sensor as it evens out."""
    radius, gradient, period, time, r = 0.03, 1000.0, 10.0, 33.0, 0.02
    omega, rate = 2 * pi / period, STEEL.diffusivity / radius**2
    modes = [
        (z, 2 * radius * bessel_j(1, z * r / radius) / ((z * z - 1) * bessel_j(1, z)))
        for z in roots(lambda z: bessel_j(0, z) - bessel_j(2, z), 12)
    ]

    def sensor(t: float) -> float:
        left = fsum(size * exp(-rate * z * z * t) for z, size in modes)
        return ROOM + gradient * left * cos(omega * t)

    case = make_case(
        square(0.065, 24),
        STEEL,
        {
            "sensor": probe("T", r, 0),
            "first_return": {"peak": "sensor", "after": 5.0},
            "window_mean": {"time_mean": "sensor", "after": 12.0, "before": 18.5},
            "frequency": {"frequency": "sensor"},
        },
        heat={
            "initial_temperature": f"{ROOM} + {gradient}*x",
            "velocity": [f"-{omega}*y", f"{omega}*x"],
        },
        bodies={"insulation": bore(radius)},
        time=time,
    )
    exact = {
        "sensor": sensor(time),
        "first_return": maximum(sensor, 5.0, time),
        "window_mean": average(sensor, 12.0, 18.5),
        "frequency": 1 / period,
    }
    source = "a Fourier-Bessel series in the turning frame"
    return Problem("turning_roller", source, case, exact, curved=True)


PROBLEMS = (glazing_gap_start, warm_slug_in_a_loop, turning_roller)
