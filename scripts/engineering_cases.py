"""Engineering cases from a seed, with real materials, plausible sizes and default settings.

A case is first sketched without units. Lengths are in L, the size of its main feature, and times
in L²/ν. The axes are a (along the flow, or up), b (across) and c (in depth), which the seed maps
to x, y and z in any order and sense. The material then gives the sketch its size and speed.
"""

import json
import math
import random
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Json = dict[str, Any]
Item = TypeVar("Item")

GRAVITY = 9.81
MOST_CELL_PECLET = 100
MOST_CELLS = {2: 6_000, 3: 20_000}
MOST_UPDATES = 2e8
HOT = "T0 + dT"
METALS = ("copper", "aluminium", "steel", "silicon")
SOLIDS = (*METALS, "glass", "pmma", "ptfe")


class Dice:
    """Draws only with `random()`, whose sequence Python keeps from release to release."""

    def __init__(self, seed: int | str) -> None:
        self.source = random.Random(seed)

    def between(self, low: float, high: float) -> float:
        return rounded(low + (high - low) * self.source.random())

    def log_between(self, low: float, high: float) -> float:
        return rounded(low * (high / low) ** self.source.random())

    def whole(self, low: int, high: int) -> int:
        return low + int((high - low + 1) * self.source.random())

    def chance(self, share: float) -> bool:
        return self.source.random() < share

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.whole(0, len(items) - 1)]


def rounded(value: float, digits: int = 3) -> float:
    """Numbers are short, which also hides the last bits, where maths libraries differ."""
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True)
class Material:
    name: str
    celsius: float
    density: float
    dynamic_viscosity: float
    conductivity: float = 0
    specific_heat: float = 0
    thermal_expansion: float = 0
    fastest: float = 3  # m/s
    largest: float = 0.3  # m

    @property
    def viscosity(self) -> float:
        return self.dynamic_viscosity / self.density

    @property
    def prandtl(self) -> float:
        if not self.conductivity:
            return math.inf
        return self.dynamic_viscosity * self.specific_heat / self.conductivity

    def entry(self, heated: bool) -> Json:
        if self.name in ("water", "air"):
            return {"name": self.name, "at": f"{self.celsius} degC"}
        keys = ["density", "dynamic_viscosity"]
        if heated:
            keys += ["conductivity", "specific_heat", "thermal_expansion"]
        return {key: getattr(self, key) for key in keys}


MATERIALS = (
    # CoolProp at 1 atm: Water, Air, Ethanol, and the liquids MEG-50%, S800 and T66.
    Material("water", 20, 998.2, 1.002e-3, 0.598, 4184, 2.07e-4),
    Material("water", 60, 983.2, 4.66e-4, 0.651, 4185, 5.23e-4),
    Material("air", 20, 1.205, 1.821e-5, 0.02587, 1006, 3.42e-3, fastest=20),
    Material("air", 100, 0.9459, 2.19e-5, 0.03162, 1011, 2.68e-3, fastest=20),
    Material("ethanol", 20, 789.4, 1.194e-3, 0.1645, 2396, 1.08e-3),
    Material("50 % glycol", 20, 1065, 3.693e-3, 0.3891, 3312, 5.0e-4),
    Material("silicone oil", 20, 936, 1.077e-2, 0.135, 1609, 9.65e-4),
    Material("thermal oil", 35, 998.5, 4.285e-2, 0.117, 1613, 6.62e-4),
    Material("thermal oil", 28, 1003, 6.869e-2, 0.1173, 1589, 6.57e-4),
    # The values customary in the gallium melting benchmark.
    Material("gallium", 50, 6093, 1.81e-3, 32, 381.5, 1.2e-4),
    # The Newtonian values customary for large arteries.
    Material("blood", 37, 1060, 3.5e-3, fastest=1.5, largest=0.03),
)

# Each has the period P and a largest value of 1.
WAVES = {
    "sine": "(0.6 + 0.4*sin(2*pi*t/P))",
    "beats": "(0.1 + (mod(t, P) < 0.35*P ? 0.9*sin(pi*mod(t, P)/(0.35*P)) : 0))",
    "ramp": "min(t/P, 1)",
    "reversing": "sin(2*pi*t/P)",
}


@dataclass(frozen=True)
class Brief:
    """What is settled before the geometry, so that the limit on cost does not bias it."""

    dimensions: int
    cell_reynolds: float
    material: Material
    heated: bool
    wave: str  # a key of WAVES, or empty


class Sketch:
    """A case in the making. Formulas may use these constants, which `finish` gives values:

    L and U, the feature's size and the driving speed; G, the force density μU/L²; P, the period;
    T0 and dT, the cold temperature and the rise; q, h and S, a flux, a film coefficient, a source.
    """

    def __init__(self, dice: Dice, brief: Brief) -> None:
        self.dice = dice
        self.brief = brief
        self.is_3d = brief.dimensions == 3
        self.axes = "abc"[: brief.dimensions]
        unused = list("xyz"[: brief.dimensions])
        self.world = {axis: unused.pop(dice.whole(0, len(unused) - 1)) for axis in self.axes}
        self.flipped = {axis: dice.chance(0.5) for axis in self.axes}
        self.wave = f"*{WAVES[brief.wave]}" if brief.wave else ""
        self.cycles = dice.log_between(3, 20)  # the period, in times that the flow takes to adjust
        self.name = ""
        self.across = 0  # cells in L
        self.cells: dict[str, int] = {}
        self.peak = 1.0  # the largest speed, over U
        self.grashof = 0.0
        self.settles = False  # whether a stable steady state is certain
        self.flushed = False  # whether a stream sweeps the start out of the domain
        self.boundaries: dict[str, Json] = {}
        self.bodies: dict[str, Json] = {}
        self.flow: Json = {}
        self.heat: Json = {"initial_temperature": "T0"}
        self.measure: Json = {}

    @property
    def reynolds(self) -> float:
        """Of L and the largest speed."""
        return self.brief.cell_reynolds * self.across

    @property
    def prandtl(self) -> float:
        return self.brief.material.prandtl if self.brief.heated else 1

    @property
    def period(self) -> float:
        return self.cycles / (self.reynolds + 3)

    @property
    def span(self) -> float:
        return max(self.cells.values()) / self.across

    def resolve(self, in_2d: tuple[int, int], in_3d: tuple[int, int]) -> None:
        self.across = self.dice.whole(*(in_3d if self.is_3d else in_2d))

    def enclose(self, *sides: float) -> None:
        """Makes a box of walls. A third side is ignored in 2D."""
        for axis, side in zip(self.axes, sides, strict=False):
            self.cells[axis] = round(side * self.across)
            self.set_ends(axis, "wall")

    def side(self, axis: str) -> float:
        return self.cells[axis] / self.across if axis in self.axes else 1

    def snapped(self, length: float) -> float:
        return round(length * self.across) / self.across

    def face(self, name: str) -> str:
        """The case's name for a face such as "a_min"."""
        low = name.endswith("min") != self.flipped[name[0]]
        return f"{self.world[name[0]]}_{'min' if low else 'max'}"

    def surface(self, name: str) -> Json:
        return self.bodies[name] if name in self.bodies else self.boundaries[self.face(name)]

    def label(self, name: str) -> str:
        return name if name in self.bodies else self.face(name)

    def set_face(self, name: str, kind: str, **keys: Any) -> None:
        self.boundaries[self.face(name)] = {"type": kind, **keys}

    def set_ends(self, axis: str, kind: str) -> None:
        if axis in self.axes:
            self.set_face(f"{axis}_min", kind)
            self.set_face(f"{axis}_max", kind)

    def along(self, axis: str, start: float = 0) -> str:
        """A formula for the distance along an axis from `start`."""
        if self.flipped[axis]:
            return f"({self.side(axis) - start:.9g} - {self.world[axis]}/L)"
        return f"({self.world[axis]}/L - {start:.9g})" if start else f"({self.world[axis]}/L)"

    def off_middle(self, axis: str) -> str:
        return self.along(axis, self.side(axis) / 2)

    def position(self, axis: str, place: float) -> float:
        return self.side(axis) - place if self.flipped[axis] else place

    def in_world_order(self, entries: dict[str, Item]) -> list[Item]:
        return [entries[axis] for axis in sorted(self.axes, key=self.world.__getitem__)]

    def point(self, places: Sequence[float]) -> list[float]:
        pairs = zip(self.axes, places, strict=False)
        return self.in_world_order({axis: self.position(axis, place) for axis, place in pairs})

    def vector(self, **parts: str) -> list[str | int]:
        entries: dict[str, str | int] = dict.fromkeys(self.axes, 0)
        for axis, part in parts.items():
            entries[axis] = f"-({part})" if self.flipped[axis] else part
        return self.in_world_order(entries)

    def add_box(self, name: str, low: Sequence[float], high: Sequence[float]) -> None:
        pairs = list(zip(self.point(low), self.point(high), strict=True))
        corners = {"min": lengths([min(p) for p in pairs]), "max": lengths([max(p) for p in pairs])}
        self.bodies[name] = {"box": corners}

    def add_sphere(self, name: str, centre: Sequence[float]) -> None:
        self.bodies[name] = {"sphere": {"centre": lengths(self.point(centre)), "radius": "L/2"}}

    def measure_force(self, name: str, axis: str = "a") -> None:
        self.measure["force"] = {"force": self.label(name), "axis": self.world[axis]}

    def measure_flow_rate(self, face: str) -> None:
        self.measure["flow_rate"] = {"integral": f"u{self.world[face[0]]}", "over": self.face(face)}

    def measure_heat_flow(self, name: str) -> None:
        self.measure["heat_flow"] = {"heat_flow": self.label(name)}


def lengths(values: Sequence[float]) -> list[str]:
    return [f"{value:.9g}*L" for value in values]


# Ways to drive and to heat a flow


def feed(s: Sketch, velocity: list[str | int], outlet: str = "a_max") -> None:
    s.set_face("a_min", "inlet", velocity=velocity)
    s.set_face(outlet, "outlet")
    s.flushed = True


def parabola(s: Sketch, axis: str, start: float, width: float) -> str:
    """Has a mean of 1 over the width, and is 0 outside."""
    return f"max(0, 1.5 - 6*({s.along(axis, start + width / 2)}/{width:.9g})^2)"


def duct_depth(s: Sketch) -> tuple[str, float]:
    """Closes a 3D duct in depth. Gives the factors on its profile and on its largest speed."""
    kind = s.dice.pick(("wall", "wall", "periodic", "symmetry"))
    s.set_ends("c", kind)
    if s.is_3d and kind == "wall":
        return f"*{parabola(s, 'c', 0, s.side('c'))}", 1.45
    return "", 1


def developed(s: Sketch, peak: float) -> float:
    """The largest speed that a plug flow reaches, if it tends to `peak` in a long duct."""
    return 1 + (peak - 1) * min(1, math.sqrt(50 * s.side("a") / s.reynolds))


def push(s: Sketch, resistance: float) -> str:
    """The force density that drives the flow at U, against a resistance in units of G."""
    swing = math.hypot(resistance, 2 * math.pi / s.period)
    if s.brief.wave == "reversing":
        return f"{swing:.3g}*G*cos(2*pi*t/P)"
    if s.brief.wave == "sine":
        return f"G*({0.6 * resistance:.3g} + {0.4 * swing:.3g}*cos(2*pi*t/P))"
    return f"{resistance:.3g}*G{s.wave}"


def warm(s: Sketch, heater: str, inlets: Sequence[str] = (), cooler: str = "") -> None:
    """Heats a forced flow in one of the usual ways. The inlets or the cooler take the heat away."""
    if not s.brief.heated:
        return
    for name in inlets:
        s.surface(name)["temperature"] = "T0"
    if cooler:
        film = {"convection": {"coefficient": "h", "ambient": "T0"}}
        s.surface(cooler).update(film if s.dice.chance(0.3) else {"temperature": "T0"})
    way = s.dice.pick(["wall", "flux", "film", "source"] + ["inlet", "inlet"] * bool(inlets))
    if way == "source":
        s.heat["source"] = "S"
        s.measure["hottest"] = {"max": "T"}
    elif way == "inlet":
        s.surface(inlets[0])["temperature"] = HOT
        if s.dice.chance(0.5):
            s.surface(heater)["temperature"] = "T0"
        s.measure["mean_temperature"] = {"mean": "T"}
    elif way == "flux":
        s.surface(heater)["heat_flux"] = "q"
        s.measure["hottest"] = {"max": "T"}
    else:
        film = {"convection": {"coefficient": "h", "ambient": HOT}}
        s.surface(heater).update(film if way == "film" else {"temperature": HOT})
        s.measure_heat_flow(heater)


def add_gravity(s: Sketch, creeping: float, inertial: float, viscous: float) -> None:
    """Sets the Grashof number at which buoyancy gives the largest speed.

    In creeping flow Re = creeping Gr, and with boundary layers Re² = Gr/(inertial + viscous Pr).
    """
    layers = s.reynolds**2 * (inertial + viscous * s.prandtl)
    s.grashof = math.hypot(s.reynolds / creeping, layers)
    s.flow["gravity"] = s.vector(a=f"-{GRAVITY}")


# Ducts


def plain_duct(s: Sketch) -> str:
    """Lays out a straight duct. Gives its developed profile, whose mean is U."""
    s.resolve((8, 16), (7, 12))
    s.enclose(s.dice.between(3, 5 if s.is_3d else 10), 1, s.dice.between(1, 1.6))
    depth, factor = duct_depth(s)
    s.peak = 1.5 * factor
    s.settles = s.reynolds < 800
    s.measure_force("b_min")
    return f"U*{parabola(s, 'b', 0, 1)}{depth}"


def fed_duct(s: Sketch) -> None:
    profile = plain_duct(s)
    plug = s.dice.chance(0.5)
    s.name = "plug inlet" if plug else "parabolic inlet"
    if plug:
        profile, s.peak = "U", developed(s, s.peak)
    feed(s, s.vector(a=profile + s.wave))
    warm(s, "b_min", ["a_min"])


def pumped_duct(s: Sketch) -> None:
    velocity = s.vector(a=plain_duct(s) + s.wave)
    both = s.dice.chance(0.5)
    s.name = "velocity at both ends" if both else "suction"
    s.set_face("a_min", "outlet")
    s.set_face("a_max", "inlet", velocity=velocity)
    if both:
        s.set_face("a_min", "inlet", velocity=velocity)
    s.flushed = True
    warm(s, "b_min", ["a_min", "a_max"] if s.brief.wave == "reversing" else ["a_min"])


def pushed_duct(s: Sketch) -> None:
    profile = plain_duct(s)
    side_walls = s.is_3d and s.surface("c_min")["type"] == "wall"
    force = push(s, 12 + (16 / s.side("c") ** 2 if side_walls else 0))
    # From rest, a fast flow would take hundreds of passes to gather speed.
    if s.reynolds > 50 and s.brief.wave != "reversing":
        share = {"": 1, "sine": 0.6, "beats": 0.7, "ramp": 0.7}[s.brief.wave]
        s.flow["initial_velocity"] = s.vector(a=f"{share}*{profile}")
    if s.dice.chance(0.6):
        s.name = "pressure driven"
        level = s.dice.pick(("", "", "1e4 + "))
        s.set_face("a_min", "outlet", pressure=f"{level}{s.side('a'):.3g}*L*{force}")
        s.set_face("a_max", "outlet", pressure=1e4 if level else 0)
        warm(s, "b_min", ["a_min"])
    else:
        s.name = "force driven"
        s.set_ends("a", "periodic")
        s.flow["body_force"] = s.vector(a=force)
        warm(s, "b_min", cooler="b_max")


def shaped_duct(s: Sketch) -> None:
    """A channel, or in 3D a round pipe, cut from a solid."""
    shape = s.dice.pick(("straight", "tilted", "constricted"))
    s.name = f"{shape} {'pipe' if s.is_3d else 'channel'}"
    narrowing = s.dice.between(0.2, 0.35 if s.is_3d else 0.5) if shape == "constricted" else 0
    slope = s.dice.between(0.05, 0.35) if shape == "tilted" else 0
    s.resolve((12, 16) if narrowing else (8, 16), (10, 12) if narrowing else (7, 11))
    length = s.dice.between(3, 4 if s.is_3d else 8)
    width = 1 + s.dice.whole(2, 4) / s.across
    s.enclose(length, width + slope * length, width)
    offset = s.off_middle("b") + (f" - {slope}*{s.off_middle('a')}" if slope else "")
    distance = f"hypot({offset}, {s.off_middle('c')})" if s.is_3d else f"abs({offset})"
    radius = "0.5"
    if narrowing:
        radius += f"*(1 - {narrowing}*exp(-4*{s.along('a', rounded(0.35 * length))}^2))"
    s.bodies["wall"] = {"level_set": f"L*({radius} - {distance})"}
    peak = 2 if s.is_3d else 1.5
    plug = s.dice.chance(0.4)
    speed = ("U" if plug else f"{peak}*U*max(0, 1 - 4*{distance}^2)") + s.wave
    feed(s, s.vector(a=speed, b=f"{slope}*{speed}") if slope else s.vector(a=speed))
    s.peak = developed(s, peak) if plug else peak
    if (shape == "straight" or s.reynolds < 20) and s.dice.chance(0.5):
        s.name += " between pressures"
        s.peak = peak
        force = push(s, 32 if s.is_3d else 12)
        s.set_face("a_min", "outlet", pressure=f"{s.side('a'):.3g}*L*{force}")
        s.flushed = s.reynolds < 50  # else it takes many passes to gather speed
    if narrowing:
        s.peak *= 0.9 / (1 - narrowing) ** (s.brief.dimensions - 1)
    s.settles = s.reynolds < (100 if narrowing else 500)
    s.measure_force("wall")
    warm(s, "wall", ["a_min"])


def backward_step(s: Sketch) -> None:
    s.name = "backward step"
    s.resolve((7, 14), (6, 8))
    height = s.snapped(s.dice.between(0.85, 1.2))
    s.enclose(s.dice.between(5, 7 if s.is_3d else 14), 1 + height, s.dice.between(1, 2))
    s.add_box("step", (0, 0, 0), (s.snapped(s.dice.between(1, 2)), height, s.side("c")))
    depth, factor = duct_depth(s)
    s.peak = 1.5 * factor
    feed(s, s.vector(a=f"U*{parabola(s, 'b', height, 1)}{depth}{s.wave}"))
    s.settles = s.reynolds < 150
    s.measure_force("step")
    warm(s, "b_min", ["a_min"])


def bend(s: Sketch) -> None:
    s.name = "bend"
    s.resolve((8, 16), (6, 9))
    longest = 3.5 if s.is_3d else 5
    s.enclose(s.dice.between(2.5, longest), s.dice.between(2.5, longest), s.dice.between(1, 1.5))
    s.add_box("corner", (0, 1, 0), (s.side("a") - 1, s.side("b"), s.side("c")))
    depth, factor = duct_depth(s)
    s.peak = factor * (1.5 if s.reynolds < 100 else 2)
    feed(s, s.vector(a=f"U*{parabola(s, 'b', 0, 1)}{depth}{s.wave}"), outlet="b_max")
    s.settles = s.reynolds < 150
    s.measure_force("a_max")
    warm(s, "corner", ["a_min"])


# Cavities


def lid_cavity(s: Sketch) -> None:
    s.resolve((16, 56), (10, 22))
    s.enclose(1, s.dice.pick((1, s.dice.between(0.6, 2))), s.dice.between(0.6, 1.2))
    s.set_ends("c", s.dice.pick(("wall", "wall", "periodic", "symmetry")))
    s.name = s.dice.pick(("one lid", "one lid", "smooth lid", "two lids", "lid and baffle"))
    speed = "U" + (f"*sin(pi*{s.along('a')})^2" if s.name == "smooth lid" else "") + s.wave
    s.set_face("b_max", "wall", velocity=s.vector(a=speed))
    if s.name == "two lids":
        s.set_face("b_min", "wall", velocity=s.vector(a=f"{s.dice.pick((1, -1, 0.5))}*{speed}"))
    if s.name == "lid and baffle":
        start, width = s.dice.between(0.25, 0.4), s.dice.between(0.3, 0.4)
        s.add_box("baffle", (start, 0, 0), (start + width, 0.4 * s.side("b"), s.side("c")))
    s.settles = s.reynolds < (100 if s.name == "two lids" else 400 if s.is_3d else 1000)
    s.measure_force("b_max")
    heater, cooler = s.dice.pick((("b_max", "b_min"), ("b_min", "b_max"), ("a_min", "a_max")))
    warm(s, heater, cooler=cooler)


# Bodies


def add_body(s: Sketch, name: str, shape: str, a: float, b: float) -> None:
    """A body of size L, in the middle of the depth."""
    c = s.side("c") / 2
    if shape == "box":
        s.add_box(name, (a - 0.5, b - 0.5, c - 0.5), (a + 0.5, b + 0.5, c + 0.5))
    elif shape == "cylinder" and s.is_3d:
        s.bodies[name] = {"level_set": f"L*(hypot({s.along('a', a)}, {s.along('b', b)}) - 0.5)"}
    else:
        s.add_sphere(name, (a, b, c))
    if "force" not in s.measure:
        s.measure_force(name)


def round_shape(s: Sketch) -> str:
    return s.dice.pick(("sphere", "sphere", "cylinder")) if s.is_3d else "cylinder"


def stream(s: Sketch, sides: str, shape: str, extra_length: float = 0) -> None:
    """Lays out a stream with room for a body at a = 2."""
    s.resolve((6, 14), (6, 7))
    length = s.dice.between(5, 6 if s.is_3d else 11) + extra_length
    s.enclose(length, s.dice.between(2.5, 3 if s.is_3d else 5), s.dice.between(2.3, 3))
    s.set_ends("b", sides)
    s.set_ends("c", s.dice.pick((sides, "symmetry")))
    shaped = sides == "wall" and s.dice.chance(0.5)
    feed(s, s.vector(a="U" + (f"*{parabola(s, 'b', 0, s.side('b'))}" if shaped else "") + s.wave))
    spans = shape == "cylinder" or not s.is_3d
    blockage = 1 / s.side("b") / (1 if spans else s.side("c"))
    s.peak = 1.2 if sides == "outlet" else (1.45 if sides == "wall" else 1.25) / (1 - blockage)
    s.settles = s.reynolds / s.peak < (25 if spans else 80)


def lone_body(s: Sketch) -> None:
    shape = "box" if s.dice.chance(0.3) else round_shape(s)
    sides = s.dice.pick(("wall", "symmetry", "outlet", "periodic"))
    s.name = f"{shape}, {sides} sides"
    stream(s, sides, shape)
    add_body(s, "body", shape, 2, s.side("b") / 2 + s.dice.between(-0.15, 0.15))
    warm(s, "body", ["a_min"])


def several_bodies(s: Sketch) -> None:
    s.name = "several bodies"
    count = 2 if s.is_3d else s.dice.whole(2, 3)
    shape = round_shape(s)
    stream(s, s.dice.pick(("wall", "symmetry", "outlet")), shape, extra_length=count - 1)
    pitch = s.dice.between(1.5, 2)
    for index, name in enumerate(("body", "second", "third")[:count]):
        b = s.side("b") / 2 + s.dice.between(-0.4, 0.4)
        add_body(s, name, s.dice.pick((shape, shape, "box")), 2 + index * pitch, b)
    warm(s, "body", ["a_min"])


def body_on_wall(s: Sketch) -> None:
    shape = "box" if s.dice.chance(0.4) else round_shape(s)
    s.name = f"{shape} on a wall"
    stream(s, "wall", shape)
    s.set_face("b_max", s.dice.pick(("wall", "symmetry", "outlet")))
    add_body(s, "body", shape, 2, s.dice.pick((0.5, s.dice.between(0.1, 0.45))))
    warm(s, "body", ["a_min"])


def spinning_body(s: Sketch) -> None:
    shape = round_shape(s)
    s.name = f"spinning {shape}"
    stream(s, s.dice.pick(("wall", "symmetry", "outlet")), shape)
    b = s.side("b") / 2
    add_body(s, "body", shape, 2, b)
    rim = s.dice.between(0.5, 2.5)
    s.bodies["body"]["velocity"] = s.vector(
        a=f"-{2 * rim}*U*{s.along('b', b)}", b=f"{2 * rim}*U*{s.along('a', 2)}"
    )
    s.peak = max(s.peak + 0.3 * rim, rim)
    warm(s, "body", ["a_min"])


def periodic_array(s: Sketch) -> None:
    s.name = f"array of {'spheres' if s.is_3d else 'cylinders'}"
    s.resolve((9, 16), (7, 11))
    pitch = s.snapped(s.dice.between(1.7, 2.2 if s.is_3d else 3))
    s.enclose(pitch, pitch, pitch)
    for axis in s.axes:
        s.set_ends(axis, "periodic")
    s.add_sphere("body", [pitch * s.dice.pick((0.5, s.dice.between(0, 1))) for _ in s.axes])
    # The drag of a dilute array in creeping flow, and a rough term for inertia.
    if s.is_3d:
        solid = math.pi / 6 / pitch**3
        drag, s.peak = 3 * math.pi / (1 - 1.76 * solid ** (1 / 3) + solid), 1.8
    else:
        solid = math.pi / 4 / pitch**2
        drag = 4 * math.pi / (-0.5 * math.log(solid) - 0.738 + solid - 0.887 * solid**2)
        s.peak = 1.4 * pitch / (pitch - 1)
    drag += 0.25 * s.reynolds / s.peak
    s.flow["body_force"] = s.vector(a=push(s, drag / pitch**s.brief.dimensions))
    s.settles = s.reynolds < 40
    s.measure_force("body")
    if s.brief.heated:
        s.bodies["body"]["temperature"] = "T0"
        s.heat.update(s.dice.pick(({"source": "S"}, {"initial_temperature": HOT})))
        s.settles = s.settles and "source" in s.heat
        s.measure_heat_flow("body")


# Jets


def nozzle(s: Sketch, length: float) -> None:
    """Lays out a slot, or in 3D a round hole, of size L in the face a_min."""
    s.resolve((6, 12), (6, 7))
    width = s.dice.between(3, 4) if s.is_3d else s.dice.between(4, 8)
    s.enclose(length, width, width)
    offset = s.along("b", s.side("b") / 2 + s.dice.pick((0, s.dice.between(-0.6, 0.6))))
    distance = f"hypot({offset}, {s.off_middle('c')})" if s.is_3d else f"abs({offset})"
    plug = s.dice.chance(0.5)
    profile = f"({distance} < 0.5 ? U : 0)" if plug else f"U*max(0, 1 - 4*{distance}^2)"
    s.set_face("a_min", "inlet", velocity=s.vector(a=profile + s.wave))
    s.peak = 1.1 if plug else 1
    s.settles = s.reynolds < (60 if s.is_3d else 20)


def free_jet(s: Sketch) -> None:
    s.name = "free"
    nozzle(s, s.dice.between(4, 6 if s.is_3d else 12))
    s.set_face("a_max", "outlet")
    s.set_ends("b", "outlet")
    s.set_ends("c", "outlet")
    s.measure_flow_rate("a_max")
    if s.brief.heated:
        s.surface("a_min")["temperature"] = HOT
        s.measure["mean_temperature"] = {"mean": "T"}


def confined_jet(s: Sketch) -> None:
    s.name = "confined"
    nozzle(s, s.dice.between(4, 6 if s.is_3d else 14))
    s.set_face("a_max", "outlet")
    s.set_ends("c", s.dice.pick(("wall", "symmetry")))
    s.measure["mean_pressure"] = {"mean": "p"}
    warm(s, "b_min", ["a_min"])


def impinging_jet(s: Sketch) -> None:
    s.name = "impinging"
    nozzle(s, s.dice.between(1.5, 4))
    s.set_ends("b", "outlet")
    s.set_ends("c", "outlet")
    s.measure_force("a_max")
    warm(s, "a_max", ["a_min"])


# Buoyancy. The axis a points up, and a pulse acts on the hot surface's temperature.


def tank(s: Sketch, width: float) -> None:
    """Lays out a closed box of height L."""
    s.resolve((16, 48), (10, 20))
    s.enclose(1, width, s.dice.between(0.6, 1.2))
    s.set_ends("c", s.dice.pick(("wall", "wall", "periodic", "symmetry")))


def side_heated(s: Sketch) -> None:
    s.name = "side-heated cavity"
    tank(s, s.dice.pick((1, s.dice.between(0.6, 2))))
    s.surface("b_min")["temperature"] = HOT + s.wave
    s.surface("b_max")["temperature"] = "T0"
    s.heat["initial_temperature"] = s.dice.pick(("T0", "T0 + dT/2"))
    add_gravity(s, 0.0037, 2, 17)
    s.settles = s.grashof < 1e4 if s.prandtl < 0.5 else s.grashof * s.prandtl < 3e5
    s.measure_heat_flow("b_min")


def benard(s: Sketch) -> None:
    s.name = "Bénard layer"
    s.resolve((12, 32), (8, 14))
    s.enclose(1, s.dice.between(1.8, 2.4), s.dice.between(1, 2))
    for axis in "bc":
        s.set_ends(axis, s.dice.pick(("periodic", "wall", "symmetry")))
    s.surface("a_min")["temperature"] = HOT + s.wave
    s.surface("a_max")["temperature"] = "T0"
    ripple = f"0.05*sin(pi*{s.along('a')})*cos(2*pi*{s.along('b')}/{s.side('b'):.9g})"
    s.heat["initial_temperature"] = f"T0 + dT*(1 - {s.along('a')} + {ripple})"
    add_gravity(s, math.inf, 1.5, 12)
    s.grashof += 1708 / s.prandtl  # the onset of convection
    s.settles = not s.is_3d and s.prandtl > 0.5 and 3e3 < s.grashof * s.prandtl < 1.5e4
    s.measure_heat_flow("a_min")


def hot_plate(s: Sketch) -> None:
    s.name = "hot plate"
    s.resolve((24, 64), (14, 26))
    s.enclose(1, s.dice.between(0.5, 0.9), s.dice.between(0.4, 0.6))
    s.set_ends("a", "outlet")
    s.set_face("b_max", "outlet")
    s.set_ends("c", s.dice.pick(("periodic", "symmetry", "wall")))
    s.surface("b_min")["temperature"] = HOT + s.wave
    add_gravity(s, 0.12, 1.3, 1.8)
    s.settles = s.grashof * max(1, s.prandtl) < 1e5
    s.measure_heat_flow("b_min")


def hot_body(s: Sketch) -> None:
    shape = "box" if s.dice.chance(0.3) else round_shape(s)
    s.name = f"hot {shape}"
    s.resolve((7, 14), (6, 7))
    width = s.dice.between(3, 3.5 if s.is_3d else 5)
    s.enclose(s.dice.between(4, 5 if s.is_3d else 7), width, width)
    for axis in s.axes:
        s.set_ends(axis, "outlet")
    if s.dice.chance(0.4):
        s.set_face("a_min", "wall", temperature="T0")
    add_body(s, "body", shape, s.dice.between(1.4, 2), s.side("b") / 2)
    s.bodies["body"]["temperature"] = HOT + s.wave
    add_gravity(s, 0.55, 0.3, 0.3)
    s.settles = s.grashof * max(1, s.prandtl) < 1e3
    s.measure_heat_flow("body")


def chimney(s: Sketch) -> None:
    s.name = "chimney"
    s.resolve((8, 16), (7, 12))
    s.enclose(s.dice.between(3, 5 if s.is_3d else 8), 1, s.dice.between(1, 1.6))
    s.set_ends("a", "outlet")
    s.surface("a_min")["temperature"] = "T0"
    s.surface("b_min")["temperature"] = HOT + s.wave
    s.surface("b_max").update(s.dice.pick(({}, {"temperature": HOT + s.wave})))
    add_gravity(s, 0.11, 1 / s.side("a"), 1 / s.side("a"))
    s.settles = s.reynolds < 100
    s.measure_flow_rate("a_max")
    s.measure_heat_flow("b_min")


def mixed_convection(s: Sketch) -> None:
    profile = plain_duct(s)
    feed(s, s.vector(a=profile + s.wave))
    s.surface("a_min")["temperature"] = "T0"
    s.surface("b_min")["temperature"] = HOT
    add_gravity(s, 0.02, 1, 1)
    s.grashof *= s.dice.log_between(0.03, 0.3)
    kind, axis, sign = s.dice.pick((("aided", "a", -1), ("opposed", "a", 1), ("level", "b", -1)))
    s.name = f"{kind} mixed convection"
    s.flow["gravity"] = s.vector(**{axis: f"{sign * GRAVITY}"})
    s.peak *= 1.2
    s.settles = s.reynolds < 50 and s.grashof * max(1, s.prandtl) < 800
    s.measure_heat_flow("b_min")


# Stratification. The axis a points up.


def stratify(s: Sketch) -> None:
    """Warm fluid lies above cold, between a warm lid and a cold floor."""
    s.surface("a_min")["temperature"] = "T0"
    s.surface("a_max")["temperature"] = HOT
    thermocline = f"(1 + erf({s.off_middle('a')}/{s.dice.between(0.1, 0.25)}))/2"
    s.heat["initial_temperature"] = f"T0 + dT*{s.dice.pick((s.along('a'), thermocline))}"
    s.measure_heat_flow("a_max")


def at_rest(s: Sketch) -> None:
    """Nothing should move, so the cell Re is that of the same fluid in a lock exchange."""
    s.name = "at rest"
    tank(s, s.dice.between(0.6, 1.6))
    s.set_ends("b", s.dice.pick(("wall", "wall", "periodic", "symmetry")))
    stratify(s)
    s.surface("a_max")["temperature"] = HOT + s.wave
    add_gravity(s, 0.008, 1.5, 0)
    s.settles = True


def lock_exchange(s: Sketch) -> None:
    s.name = "lock exchange"
    s.resolve((12, 32), (8, 14))
    s.enclose(1, s.dice.between(2.5, 5), s.dice.between(0.7, 1.2))
    s.set_face("a_max", s.dice.pick(("wall", "symmetry")))
    gate = s.along("b", s.snapped(s.side("b") * s.dice.between(0.25, 0.5)))
    warm_share = s.dice.pick((f"({gate} > 0)", f"(1 + erf({gate}/0.15))/2"))
    s.heat["initial_temperature"] = f"T0 + dT*{warm_share}"
    add_gravity(s, 0.008, 1.5, 0)
    s.measure["mean_temperature"] = {"mean": "T"}
    s.measure["floor_temperature"] = {"mean": "T", "over": s.face("a_min")}


def stirred(s: Sketch) -> None:
    tank(s, s.dice.between(1, 2))
    stratify(s)
    if s.across >= 16 and s.dice.chance(0.4):
        s.name = "stirred by a roller"
        a, b = s.dice.between(0.45, 0.55), s.side("b") / 2
        up, over = s.along("a", a), s.along("b", b)
        s.bodies["roller"] = {
            "level_set": f"L*(hypot({up}, {over}) - 0.2)",
            "velocity": s.vector(a=f"-5*U*{over}{s.wave}", b=f"5*U*{up}{s.wave}"),
        }
    else:
        s.name = "stirred by a lid"
        s.surface("a_max")["velocity"] = s.vector(b="U" + s.wave)
        s.measure_force("a_max", "b")
    add_gravity(s, 0.05, 1, 0)
    s.grashof *= s.dice.log_between(0.1, 3)  # the Richardson number, in a fast flow
    s.settles = s.reynolds < 100


# Heat through solids


def solid(s: Sketch, name: str, choices: Sequence[str] = SOLIDS) -> Json:
    body = s.bodies[name]
    body["material"] = s.dice.pick(choices)
    if s.dice.chance(0.25):
        body["contact_resistance"] = f"{s.dice.log_between(0.01, 1)}*dT/q"
    return body


def cold_plate(s: Sketch) -> None:
    """A duct whose floor is thick, and in 3D may bear a fin."""
    s.name = "cold plate"
    s.resolve((8, 16), (7, 10))
    floor = s.dice.between(0.3, 0.8)
    s.enclose(s.dice.between(3, 4 if s.is_3d else 9), 1 + floor, s.dice.between(1.2, 1.6))
    s.set_ends("c", s.dice.pick(("wall", "periodic", "symmetry")))
    s.add_box("floor", (0, 0, 0), (s.side("a"), floor, s.side("c")))
    solid(s, "floor")
    if s.is_3d and s.dice.chance(0.6):
        s.add_box("fin", (0, floor, 0), (s.side("a"), s.dice.pick((s.side("b"), floor + 0.6)), 0.4))
        solid(s, "fin", METALS)
    feed(s, s.vector(a="U" + s.wave))
    s.peak = developed(s, 2 if s.is_3d else 1.5)
    s.settles = s.reynolds < 800
    s.surface("a_min")["temperature"] = "T0"
    film = {"convection": {"coefficient": "h", "ambient": HOT}}
    s.surface("b_min").update(s.dice.pick(({"heat_flux": "q"}, {"temperature": HOT}, film)))
    s.measure_heat_flow("floor")
    s.measure["hottest"] = {"max": "T"}


def heat_bodies(s: Sketch) -> None:
    """Makes the bodies conduct. The first is heated from within, or starts hot."""
    for name, body in s.bodies.items():
        for key in ("temperature", "heat_flux", "convection"):
            body.pop(key, None)
        solid(s, name)
    s.bodies["body"]["source"] = f"3*q/L{s.wave}"
    if s.dice.chance(0.5):
        s.bodies["body"]["initial_temperature"] = HOT
    s.measure_heat_flow("body")
    s.measure["hottest"] = {"max": "T", "over": "body"}


def cooled_bodies(s: Sketch) -> None:
    s.dice.pick((lone_body, several_bodies, body_on_wall))(s)
    s.name = f"conducting {s.name}"
    heat_bodies(s)


def chip_on_board(s: Sketch) -> None:
    s.name = "chip on a board"
    stream(s, "wall", "box")
    board = s.dice.between(0.35, 0.6)
    middle = s.side("c") / 2
    top = board + s.dice.between(0.35, 0.7)
    s.add_box("body", (1.5, board, middle - 0.5), (2.5, top, middle + 0.5))
    s.add_box("board", (0, 0, 0), (s.side("a"), board, s.side("c")))
    s.peak *= s.side("b") / (s.side("b") - board)
    s.surface("a_min")["temperature"] = "T0"
    heat_bodies(s)


def block_in_cavity(s: Sketch) -> None:
    side_heated(s)
    s.name = "block in a side-heated cavity"
    middle = [s.side(axis) / 2 for axis in "abc"]
    half = s.dice.between(0.16, 0.2)
    if s.dice.chance(0.5):
        s.add_box("block", [x - half for x in middle], [x + half for x in middle])
    else:
        s.add_box("block", (0, 0, 0), (1, 2 * half, s.side("c")))
    solid(s, "block")


Layout = Callable[[Sketch], None]
FAMILIES: dict[str, tuple[Layout, ...]] = {
    "duct": (fed_duct, pumped_duct, pushed_duct, shaped_duct) * 2 + (backward_step, bend),
    "cavity": (lid_cavity,),
    "body": (lone_body, lone_body, several_bodies, body_on_wall, spinning_body, periodic_array),
    "jet": (free_jet, confined_jet, impinging_jet),
    "buoyancy": (side_heated, benard, hot_plate, hot_body, chimney, mixed_convection),
    "stratification": (at_rest, lock_exchange, stirred, stirred),
    "solids": (
        cold_plate,
        cold_plate,
        cooled_bodies,
        cooled_bodies,
        chip_on_board,
        block_in_cavity,
    ),
}


# From a sketch to a case


def draw_brief(dice: Dice, always_heated: bool, may_pulse: bool) -> Brief:
    cell_reynolds = dice.log_between(0.01, 100)
    heated = always_heated or dice.chance(0.27)
    materials = list(MATERIALS)
    if heated:
        materials = [m for m in materials if m.prandtl * cell_reynolds <= MOST_CELL_PECLET]
        materials += [m for m in materials if m.prandtl > 100]  # few speeds allow the oils
    wave = dice.pick(list(WAVES)) if may_pulse and dice.chance(0.35) else ""
    return Brief(3 if dice.chance(0.25) else 2, cell_reynolds, dice.pick(materials), heated, wave)


def updates_per_time(s: Sketch) -> float:
    """The cell updates that a solver will need for each L²/ν, roughly."""
    steps = max(20 * s.across * s.reynolds, 6 * s.across**2 * max(1, 1 / s.prandtl))
    if s.brief.wave:
        steps = max(steps, 250 * max(s.cells.values()) / s.period)
    return steps * math.prod(s.cells.values())


def choose_stop(s: Sketch, steady: bool, updates: float) -> tuple[float | None, float]:
    """Gives the time to stop at, or None for a steady state, and the cell updates to expect."""
    rate = updates_per_time(s)
    passage = s.span * s.peak / s.reynolds
    gap = min(s.cells.values()) / s.across
    viscous = gap**2 / 10
    slowest = viscous * max(1, s.prandtl)
    settling = min(5 * slowest, 10 * passage) if s.flushed else 5 * slowest
    if steady and s.settles and not s.brief.wave and rate * settling < MOST_UPDATES:
        return None, rate * settling
    least = 2 * s.period if s.brief.wave else 4 * min(passage, viscous)
    most = 12 * s.period if s.brief.wave else 80 * min(passage, slowest)
    time = max(least, min(updates / rate, most))
    return time, rate * time


def choose_scale(s: Sketch) -> tuple[float, float]:
    """Gives dx and dT. Buoyancy ties the two; otherwise any plausible size and speed will do."""
    material = s.brief.material
    rise = s.dice.log_between(2, 60 if material.name == "air" else 18)
    if s.grashof:
        volume_kelvin = s.grashof * material.viscosity**2 / (GRAVITY * material.thermal_expansion)
        dx = rounded((volume_kelvin / rise) ** (1 / 3) / s.across, 2)
        return dx, rounded(volume_kelvin / (dx * s.across) ** 3)
    speed_size = s.reynolds * material.viscosity
    smallest = max(1e-4, speed_size / material.fastest)
    largest = max(smallest, min(material.largest, speed_size / 5e-4))
    return rounded(s.dice.log_between(smallest, largest) / s.across, 2), rise


def choose_constants(s: Sketch, size: float, rise: float) -> dict[str, float]:
    material = s.brief.material
    speed = s.reynolds / s.peak * material.viscosity / size
    # Fluxes and sources are sized to warm the fluid by about dT.
    peclet = s.reynolds * s.prandtl / s.peak
    dwell = s.span**2 / (2 + (peclet * s.span if s.flushed else 0))
    flux = material.conductivity * rise / size
    constants = {
        "U": speed,
        "G": material.dynamic_viscosity * speed / size**2,
        "P": s.period * size**2 / material.viscosity,
        "dT": rise,
        "q": flux / (dwell + 0.5),
        "h": s.dice.log_between(0.5, 20) * material.conductivity / size,
        "S": flux / size / (dwell + 0.1),
    }
    exact = {"L": rounded(size, 9), "T0": rounded(material.celsius + 273.15, 9)}
    return exact | {name: rounded(value) for name, value in constants.items()}


def finish(s: Sketch, family: str, time: float | None) -> Json:
    brief, material = s.brief, s.brief.material
    dx, rise = choose_scale(s)
    size = dx * s.across
    stop = {"steady": s.dice.pick((1e-4, 1e-5))}
    if time is not None:
        stop = {"time": rounded(time * size**2 / material.viscosity)}
    speed = " + ".join(f"u{axis}^2" for axis in "xyz"[: brief.dimensions])
    parts = {
        "domain": {"size": s.in_world_order({a: rounded(n * dx, 9) for a, n in s.cells.items()})},
        "grid": {"dx": dx},
        "material": material.entry(brief.heated),
        "flow": s.flow,
        **({"heat": s.heat} if brief.heated else {}),
        "boundaries": dict(sorted(s.boundaries.items())),
        **({"bodies": s.bodies} if s.bodies else {}),
        "stop": stop,
        "output": {"fields": [], "checkpoint_every": "never"},
        "measure": {"speed": {"max": f"sqrt({speed})"}, **s.measure},
    }
    words = set(re.findall(r"\w+", json.dumps(parts)))
    constants = {k: v for k, v in choose_constants(s, size, rise).items() if k in words}
    title = [f"{family}: {s.name}", f"{brief.dimensions}D", brief.wave, material.name]
    title += [f"cell Re {brief.cell_reynolds:g}", f"Pr {s.prandtl:.3g}" if brief.heated else ""]
    return {"title": ", ".join(filter(None, title)), "constants": constants, **parts}


def family_of(generated: Json) -> str:
    return str(generated["title"]).partition(":")[0]


def case(seed: int) -> Json:
    """The case of this seed, as the object of a case file."""
    dice = Dice(seed)
    family = dice.pick([name for name in FAMILIES if name != "solids"])
    if Dice(f"solids {seed}").chance(0.15):  # by its own dice, so the other seeds keep their cases
        family = "solids"
    layout = dice.pick(FAMILIES[family])
    brief = draw_brief(
        dice, family in ("buoyancy", "stratification", "solids"), layout is not lock_exchange
    )
    steady = dice.chance(0.75)
    updates = dice.log_between(4e7, 1.6e8)
    # Take the first sketch that is cheap enough, or else the cheapest.
    sketches = []
    for _ in range(30):
        sketch = Sketch(dice, brief)
        layout(sketch)
        time, cost = choose_stop(sketch, steady, updates)
        too_large = math.prod(sketch.cells.values()) > MOST_CELLS[brief.dimensions]
        sketches.append(((too_large, rounded(cost)), sketch, time))
        if not too_large and rounded(cost) <= MOST_UPDATES:
            break
    _, sketch, time = min(sketches, key=lambda entry: entry[0])
    return finish(sketch, family, time)
