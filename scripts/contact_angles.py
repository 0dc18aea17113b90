#!/usr/bin/env python3
"""Lets a drop come to rest on a face or a round body, and prints the error of its angle.

The drop starts 5 degrees off. Its angle is that of a circle or a sphere fitted to its interface,
three cells or more from the wall. All is in units of the cell and the step. Needs numpy.
"""

import argparse
import json
import math
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
WIDTH = 5


def drop_case(axes: int, angle: float, radius: float, body_height: float | None) -> dict[str, Any]:
    """On a face, the drop has half the volume of a ball of that radius."""
    start = angle + math.radians(5 if angle < math.pi / 2 else -5)
    sine, cosine = math.sin(start), math.cos(start)
    faces: dict[str, Any] = {f"{axis}_min": "symmetry" for axis in "xyz"[:axes]}
    faces |= {f"{axis}_max": "wall" for axis in "xyz"[:axes]} | {"y_min": "wall"}
    case: dict[str, Any] = {"boundaries": faces}
    if body_height is None:
        faces["y_min"] = {"type": "wall", "contact_angle": angle}
        cap = (start - sine * cosine) / math.pi if axes == 2 else (2 - 3 * cosine + cosine**3) / 4
        radius /= (2 * cap) ** (1 / axes)
        height = -radius * cosine
        spread = 1.12 * radius * sine + (20 if angle < math.pi / 4 else 0)
        side = int((spread if cosine > 0 else radius) + 9)
    else:
        ball = {"centre": [0, body_height, 0][:axes], "radius": radius}
        case["bodies"] = {"ball": {"sphere": ball, "contact_angle": angle}}
        height, side = body_height + 2 * radius * math.sin(start / 2), int(radius + 10)
    return case | {
        "domain": {"size": [side, int(height + radius + 10), side][:axes]},
        "grid": {"dx": 1, "dt": 1},
        "flow": {"disturbance": 0},
        "two_phase": {
            "liquid": {"density": 1, "kinematic_viscosity": 0.05},
            "gas": {"density": 1e-3, "kinematic_viscosity": 0.1},
            "surface_tension": 4e-3,
            "mobility": 0.05,
            "interface": f"{radius} - sqrt(x^2 + (y - ({height}))^2{' + z^2' * (axes - 2)})",
        },
        "stop": {"steps": 20000},
        "output": {"fields": ["phase"], "checkpoint_every": "never"},
    }


def final_phase(program: str, case: dict[str, Any]) -> Array:
    """Indexed by x, y and z."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "drop.json").write_text(json.dumps(case))
        command = [program, f"{folder}/drop.json", "--out", f"{folder}/o", "--precision", "single"]
        subprocess.run(command, check=True, capture_output=True)
        head, data = (Path(folder) / "o/final.vti").read_bytes().split(b"<AppendedData", 1)
    offset = int(re.findall(rb'Name="phase"[^>]*offset="(\d+)"', head)[0])
    size = case["domain"]["size"]
    values = np.frombuffer(data, "<f4", math.prod(size), data.index(b"_") + 1 + offset + 8)
    return values.astype(np.float64).reshape(size[::-1]).T


def fitted_ball(squares: Array, heights: Array, depths: Array) -> tuple[float, float]:
    """The centre's height and the radius, from points at known depths below the interface."""
    ones = np.ones(len(heights))
    centre, rest = np.linalg.lstsq(np.c_[2 * heights, ones], squares, rcond=None)[0]
    radius = math.sqrt(rest + centre**2)
    for _ in range(20):
        distances = np.sqrt(squares - 2 * heights * centre + centre**2)
        slopes = np.c_[(heights - centre) / distances, ones]
        step = np.linalg.lstsq(slopes, distances + depths - radius, rcond=None)[0]
        centre, radius = centre + step[0], radius + step[1]
    return centre, radius


def angle_at_rest(program: str, axes: int, degrees: float, radius: float, on_body: bool) -> float:
    body = (radius + 4.3 if degrees < 60 else 6.3) if on_body else None
    case = drop_case(axes, math.radians(degrees), radius, body)
    phase = np.clip(final_phase(program, case), 1e-9, 1 - 1e-9)
    depths = WIDTH / 4 * np.log(phase / (1 - phase))
    places = np.indices(phase.shape) + 0.5
    squares, heights = (places**2).sum(0), places[1]
    gaps = heights if body is None else np.sqrt(squares - 2 * heights * body + body**2) - radius
    used = (abs(depths) < WIDTH / 4) & (gaps > 3)
    centre, own = fitted_ball(squares[used], heights[used], depths[used])
    if body is None:
        return math.degrees(math.acos(-centre / own))
    return math.degrees(math.acos((own**2 + radius**2 - (centre - body) ** 2) / (2 * own * radius)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--dimensions", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--on", nargs="+", choices=["face", "body"], default=["face", "body"])
    parser.add_argument("--angles", type=float, nargs="+", default=[30, 60, 120, 150])
    parser.add_argument("--radius", type=float, default=20)
    arguments = parser.parse_args()
    for axes in arguments.dimensions:
        for wall in arguments.on:
            for angle in arguments.angles:
                found = angle_at_rest(
                    arguments.program, axes, angle, arguments.radius, wall == "body"
                )
                print(f"{axes}D, on a {wall}, at {angle:g} deg: {found - angle:+.1f}", flush=True)


if __name__ == "__main__":
    main()
