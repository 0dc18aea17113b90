"""A problem with exact answers, and builders for the parts of its case. All values are in SI."""

import cmath
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

ROOM = 293.15
GRAVITY = 9.81


@dataclass(frozen=True)
class Problem:
    """A case on its coarsest grid, and the exact values of the measurements that are scored.

    An exact value is math.inf where the true one is infinite. A measurement without an exact
    value only feeds another. The problem is unsteady if its stop has a time.
    """

    name: str
    source: str
    case: dict[str, Any]
    exact: dict[str, float]
    curved: bool = False


@dataclass(frozen=True)
class Material:
    """Constant properties. A solid has no viscosity."""

    density: float
    conductivity: float
    specific_heat: float
    viscosity: float = 0.0
    expansion: float = 0.0

    @property
    def capacity(self) -> float:
        return self.density * self.specific_heat

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.capacity

    @property
    def kinematic_viscosity(self) -> float:
        return self.viscosity / self.density

    def keys(self) -> Json:
        properties = {
            "density": self.density,
            "conductivity": self.conductivity,
            "specific_heat": self.specific_heat,
            "dynamic_viscosity": self.viscosity,
            "thermal_expansion": self.expansion,
        }
        return {key: value for key, value in properties.items() if value}


ALUMINIUM = Material(2700, 200, 900)
BRICK = Material(1920, 0.72, 835)
COPPER = Material(8930, 398, 385)
EPOXY = Material(1600, 0.8, 1000)
GLASS = Material(2500, 1.05, 800)
MINERAL_WOOL = Material(100, 0.04, 840)
SOIL = Material(1800, 1.3, 1200)
STAINLESS = Material(7900, 15, 480)
STEEL = Material(7850, 45, 470)
URANIA = Material(10400, 3, 300)

AIR = Material(1.204, 0.0259, 1006, 1.82e-5, 3.41e-3)
BITUMEN = Material(1030, 0.17, 1800, 2e5)
GLYCEROL = Material(1261, 0.285, 2390, 1.41)
OIL = Material(870, 0.135, 1900, 0.04)
WATER = Material(998.2, 0.598, 4184, 1.002e-3, 2.07e-4)


@dataclass(frozen=True)
class Grid:
    """A box of cells. A section is one periodic cell deep along z, on every level."""

    cells: tuple[int, ...]
    dx: float
    origin: tuple[float, ...] = ()
    section: bool = False

    def domain(self) -> Json:
        size: list[float | str] = [float(f"{count * self.dx:.15g}") for count in self.cells]
        origin = list(self.origin or [0.0] * len(size))
        if self.section:
            return {"size": [*size, "dx"], "origin": [*origin, 0.0]}
        return {"size": size, "origin": origin}


def square(side: float, cells: int, section: bool = False) -> Grid:
    """A square whose middle lies a little off (0, 0), so that a body there is not aligned."""
    return Grid((cells, cells), side / cells, (-0.489 * side, -0.507 * side), section)


def make_case(
    grid: Grid,
    material: Material,
    measure: Json,
    *,
    faces: Json | None = None,
    time: float | None = None,
    **parts: Json,
) -> Json:
    """A case with the given flow, heat and bodies. Faces not named are plain walls."""
    boundaries: Json = {
        f"{axis}_{end}": "wall" for axis in "xyz"[: len(grid.cells)] for end in ("min", "max")
    }
    if grid.section:
        boundaries |= periodic("z")
    return {
        "domain": grid.domain(),
        "grid": {"dx": grid.dx},
        "material": material.keys(),
        **parts,
        "boundaries": boundaries | (faces or {}),
        "stop": {"steady": 1e-6} if time is None else {"time": time},
        "measure": measure,
    }


def periodic(axes: str) -> Json:
    return {f"{axis}_{end}": "periodic" for axis in axes for end in ("min", "max")}


def mirrors(axes: str) -> Json:
    """Symmetry on the low face of each axis."""
    return {f"{axis}_min": "symmetry" for axis in axes}


def wall(**keys: Any) -> Json:
    return {"type": "wall", **keys}


def inlet(*velocity: float | str, **keys: Any) -> Json:
    return {"type": "inlet", "velocity": list(velocity), **keys}


def film(coefficient: float, ambient: float) -> Json:
    """The keys of a convective surface, or of a loss."""
    return {"coefficient": coefficient, "ambient": ambient}


def core(radius: float, centre: tuple[float, ...] = (0.0, 0.0), **keys: Any) -> Json:
    """A round body."""
    return {"sphere": {"centre": list(centre), "radius": radius}, **keys}


def bore(radius: float, distance: str = "hypot(x, y)", **keys: Any) -> Json:
    """A body that fills all beyond a radius."""
    return {"level_set": f"{radius} - {distance}", **keys}


def probe(value: str, *point: float) -> Json:
    return {"value": value, "at": list(point)}


def real_exponential(amplitude: complex, rate: complex, axis: str) -> str:
    """The formula for the real part of amplitude exp(rate axis)."""
    size, phase = cmath.polar(amplitude)
    return f"{size}*exp({rate.real}*{axis})*cos({rate.imag}*{axis} + ({phase}))"


BALL_RADIUS = "sqrt(x^2 + y^2 + z^2)"
