"""Series from separation of variables that several problems share."""

from dataclasses import dataclass
from functools import cache
from math import cos, cosh, exp, fsum, inf, pi, sin, sinh, tanh

from .functions import bessel_j, bessel_zeros, roots, sech


@cache
def slab_modes(biot: float, count: int = 40) -> tuple[tuple[float, float], ...]:
    """The roots of z tan z = Bi, each with the weight of cos(z x) in 1 on 0 < x < 1."""
    if biot == inf:
        zeros = [(n + 0.5) * pi for n in range(count)]
    else:
        zeros = roots(lambda z: z * sin(z) - biot * cos(z), count)
    return tuple((z, 4 * sin(z) / (2 * z + sin(2 * z))) for z in zeros)


@dataclass(frozen=True)
class Slab:
    """The share of a uniform excess that is left in a slab, with x from its middle."""

    half_width: float
    diffusivity: float
    biot: float = inf

    def _modes(self, time: float) -> list[tuple[float, float]]:
        fourier = self.diffusivity * time / self.half_width**2
        return [(z, weight * exp(-z * z * fourier)) for z, weight in slab_modes(self.biot)]

    def at(self, x: float, time: float) -> float:
        return fsum(size * cos(z * x / self.half_width) for z, size in self._modes(time))

    def mean(self, time: float) -> float:
        return fsum(size * sin(z) / z for z, size in self._modes(time))

    def surface_slope(self, time: float) -> float:
        """The fall per metre at the surface."""
        return fsum(size * z * sin(z) for z, size in self._modes(time)) / self.half_width


@cache
def disc_modes() -> tuple[tuple[float, float], ...]:
    """The zeros of J0, each with the weight of J0(z r) in 1 on r < 1."""
    return tuple((z, 2 / (z * bessel_j(1, z))) for z in bessel_zeros(0))


def forced_disc(r: float, fourier: float) -> float:
    """A unit disc with its rim at zero, after a unit source is switched on."""
    return (1 - r * r) / 4 - fsum(
        weight * bessel_j(0, z * r) * exp(-z * z * fourier) / z**2 for z, weight in disc_modes()
    )


def forced_disc_mean(fourier: float) -> float:
    return 1 / 8 - 4 * fsum(exp(-z * z * fourier) / z**4 for z in bessel_zeros(0))


def quenched_disc_mean(fourier: float) -> float:
    """The share of a uniform excess that is left in a disc whose rim is held at zero.

    It is also the share of a switched-on source that does not yet pass the rim.
    """
    return 4 * fsum(exp(-z * z * fourier) / z**2 for z in bessel_zeros(0))


@dataclass(frozen=True)
class Rectangle:
    """Poisson's equation with a unit source, and Laplace's with the top side at one.

    All other sides are at zero.
    """

    width: float
    height: float

    def _waves(self, count: int) -> list[float]:
        return [n * pi / self.width for n in range(1, 2 * count, 2)]

    def forced(self, x: float, y: float) -> float:
        middle = self.height / 2
        return x * (self.width - x) / 2 - 4 / self.width * fsum(
            sin(k * x) * cosh(k * (y - middle)) * sech(k * middle) / k**3 for k in self._waves(40)
        )

    def forced_integral(self) -> float:
        ends = fsum(tanh(k * self.height / 2) / k**5 for k in self._waves(1000))
        return self.width**3 * self.height / 12 - 16 / self.width * ends

    def forced_top_flow(self) -> float:
        """What leaves by the top. By reciprocity, it is also the integral of `driven`."""
        count = 2000
        tail = (self.width / pi) ** 3 / (16 * count**2)
        terms = fsum(tanh(k * self.height / 2) / k**3 for k in self._waves(count))
        return 8 / self.width * (terms + tail)

    def driven(self, x: float, y: float) -> float:
        terms = (sin(k * x) * sinh(k * y) / (k * sinh(k * self.height)) for k in self._waves(40))
        return 4 / self.width * fsum(terms)

    def driven_bottom_flow(self) -> float:
        return 8 / self.width * fsum(1 / (k * sinh(k * self.height)) for k in self._waves(40))
