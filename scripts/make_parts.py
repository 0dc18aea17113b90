#!/usr/bin/env python3
"""Writes the surface and the image that the cases in cases/parts read."""

import gzip
import itertools
import math
import struct
from collections.abc import Iterator
from pathlib import Path

Point = tuple[float, float, float]
Ring = list[Point]

FOLDER = Path(__file__).resolve().parent.parent / "cases" / "parts"
SIDES = 96
FORK = 6.0  # mm from the inlet
LENGTH = 18.0  # mm


def ring(x: float, y: float, heading: float, radius: float) -> Ring:
    """A polygon with a circle's area, across a direction in the plane z = 0."""
    step = 2 * math.pi / SIDES
    reach = radius * math.sqrt(step / math.sin(step))
    across = [(reach * math.cos(k * step), reach * math.sin(k * step)) for k in range(SIDES)]
    return [(x - a * math.sin(heading), y + a * math.cos(heading), z) for a, z in across]


def dome(x: float, radius: float, sign: int) -> list[Ring]:
    """From the rim of a hemisphere to its pole, which lies along x."""
    angles = [k * math.pi / 16 for k in range(1, 8)]
    rings = [ring(x + sign * radius * math.sin(a), 0, 0, radius * math.cos(a)) for a in angles]
    return [*rings, ring(x + sign * radius, 0, 0, 0)]


def branch(radius: float, offset: float) -> list[Ring]:
    """It bends out to `offset` over 8 mm, and then runs straight to its open end."""
    rings = dome(FORK - 1, radius, -1)[::-1]
    for k in range(33):
        phase = math.pi * k / 32
        slope = offset * math.pi / 16 * math.sin(phase)
        y = offset * (1 - math.cos(phase)) / 2
        rings.append(ring(FORK - 1 + k / 4, y, math.atan(slope), radius))
    return [*rings, ring(LENGTH, offset, 0, radius)]


def triangles(rings: list[Ring]) -> Iterator[tuple[Point, Point, Point]]:
    for near, far in itertools.pairwise(rings):
        for k in range(SIDES):
            for corners in ((near[k - 1], near[k], far[k]), (near[k - 1], far[k], far[k - 1])):
                if len(set(corners)) == 3:
                    yield corners


def bifurcation() -> bytes:
    """Three shells that overlap, each open at one end, in mm. The radii follow Murray's law."""
    trunk = [ring(0, 0, 0, 1), ring(FORK, 0, 0, 1), *dome(FORK, 1, 1)]
    shells = [trunk, branch(0.85, 2), branch((1 - 0.85**3) ** (1 / 3), -2)]
    facets = [
        struct.pack("<12fH", 0, 0, 0, *a, *b, *c, 0)
        for shell in shells
        for a, b, c in triangles(shell)
    ]
    return b"bifurcation, mm".ljust(80) + struct.pack("<I", len(facets)) + b"".join(facets)


def sphere_array(count: int, solid_share: float) -> bytes:
    """One period of a cubic array of spheres, as a .npy file in which 1 is solid."""
    radius = count * (3 * solid_share / (4 * math.pi)) ** (1 / 3)
    centres = [k + 0.5 - count / 2 for k in range(count)]
    voxels = bytes(math.hypot(*p) < radius for p in itertools.product(centres, repeat=3))
    facts = {"descr": "|u1", "fortran_order": False, "shape": (count, count, count)}
    header = f"{facts}".ljust(117).encode() + b"\n"
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header + voxels


def main() -> None:
    files = {"bifurcation.stl.gz": bifurcation(), "grains.npy.gz": sphere_array(32, 0.343)}
    for name, contents in files.items():
        (FOLDER / name).write_bytes(gzip.compress(contents, mtime=0))


if __name__ == "__main__":
    main()
