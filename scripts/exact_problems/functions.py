"""Quadrature, roots, peaks and special functions, to about twelve digits."""

import math
from collections.abc import Callable
from functools import cache

Function = Callable[[float], float]


@cache
def _gauss_legendre(order: int) -> tuple[tuple[float, float], ...]:
    """Nodes and weights on [-1, 1]."""
    rule = []
    for index in range(order):
        node, slope = math.cos(math.pi * (index + 0.75) / (order + 0.5)), 1.0
        for _ in range(8):
            previous, value = 1.0, node
            for n in range(2, order + 1):
                previous, value = value, ((2 * n - 1) * node * value - (n - 1) * previous) / n
            slope = order * (node * value - previous) / (node**2 - 1)
            node -= value / slope
        rule.append((node, 2 / ((1 - node**2) * slope**2)))
    return tuple(rule)


def integrate(function: Function, low: float, high: float, panels: int = 6) -> float:
    """The integral of a smooth function, with sixteen Gauss points a panel."""
    half = (high - low) / (2 * panels)
    return half * math.fsum(
        weight * function(low + (2 * panel + 1 + node) * half)
        for panel in range(panels)
        for node, weight in _gauss_legendre(16)
    )


def average(function: Function, low: float, high: float) -> float:
    return integrate(function, low, high) / (high - low)


def ring_mean(function: Function, inner: float, outer: float) -> float:
    """The mean of a function of the radius over a ring's area."""
    return 2 * integrate(lambda r: r * function(r), inner, outer) / (outer**2 - inner**2)


def bisect(function: Function, low: float, high: float) -> float:
    """The root between two points at which the function's signs differ."""
    negative_below = function(low) < 0
    for _ in range(60):
        middle = (low + high) / 2
        if (function(middle) < 0) == negative_below:
            low = middle
        else:
            high = middle
    return (low + high) / 2


def roots(function: Function, count: int) -> list[float]:
    """The first roots above 0.001, which must lie more than 0.5 apart."""
    found: list[float] = []
    low = 1e-3
    while len(found) < count:
        if (function(low) < 0) != (function(low + 0.5) < 0):
            found.append(bisect(function, low, low + 0.5))
        low += 0.5
    return found


def maximum(function: Function, low: float, high: float) -> float:
    """The largest value of a smooth function with few peaks, the interval's ends included."""
    for samples in (100, *[8] * 14):
        step = (high - low) / samples
        best = max((low + index * step for index in range(samples + 1)), key=function)
        low, high = max(low, best - step), min(high, best + step)
    return function(best)


def bessel_j(order: int, x: float) -> float:
    """J from Bessel's integral, on which the midpoint rule converges exponentially."""
    points = int(abs(x)) + order + 20
    angles = (math.pi * (index + 0.5) / points for index in range(points))
    return math.fsum(math.cos(order * angle - x * math.sin(angle)) for angle in angles) / points


@cache
def bessel_zeros(order: int) -> tuple[float, ...]:
    """The first twenty positive zeros of J, enough for Fourier numbers above 0.01."""
    return tuple(roots(lambda x: bessel_j(order, x), 20))


def bessel_i(order: int, z: complex) -> complex:
    """I from its power series, for |z| up to about 15."""
    term = total = (z / 2) ** order / math.factorial(order)
    for n in range(1, 60):
        term *= z * z / (4 * n * (n + order))
        total += term
    return total


def bessel_k(order: int, x: float) -> float:
    """K from its integral over cosh, for x above 0.01."""
    return integrate(lambda s: math.exp(-x * math.cosh(s)) * math.cosh(order * s), 0, 9, 18)


def clausen(angle: float) -> float:
    """The sum of sin(n angle)/n², for an angle between 0 and pi."""
    smooth_part = integrate(lambda s: math.log(2 * math.sin(s / 2) / s), 0, angle)
    return angle * (1 - math.log(angle)) - smooth_part


def sech(x: float) -> float:
    """1/cosh, without overflow."""
    decay = math.exp(-abs(x))
    return 2 * decay / (1 + decay**2)
