"""Reference Nusselt numbers for steady convection in a cube or square heated from the side.

Solves the Boussinesq equations by a Legendre-Galerkin method (P_N velocity and temperature,
P_N-2 pressure), as a check that shares nothing with lattice Boltzmann. Needs numpy.
The wall x = 0 is hot, x = 1 is cold and the others are adiabatic; all are no-slip. Gravity
is along -y. The units are the side, the thermal diffusion time and the temperature difference.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def along_axes(matrices: Sequence[Array], field: Array) -> Array:
    """Apply one matrix along each axis of the field."""
    for matrix in matrices:
        field = np.tensordot(field, matrix, (0, 1))
    return field


class Basis:
    """Orthonormal eigenfunctions of -d2/dx2 on [0, 1], with zero value or slope at the ends."""

    def __init__(self, degree: int, adiabatic: bool) -> None:
        nodes, weights = legendre.leggauss(3 * degree // 2 + 1)  # exact for triple products
        k = np.arange(degree - 1)
        ratio = k * (k + 1) / ((k + 2) * (k + 3)) if adiabatic else 1.0
        series = np.eye(degree + 1, degree - 1) - ratio * np.eye(degree + 1, degree - 1, -2)
        norm = np.sqrt(2.0 * np.arange(degree + 1) + 1)[:, None]
        series = norm * np.linalg.qr(series / norm)[0]
        slope = 2 * legendre.legval(nodes, legendre.legder(series)).T
        self.eigenvalues, rotation = np.linalg.eigh(slope.T * weights / 2 @ slope)
        series = series @ rotation
        self.moments = series / norm  # against the orthonormal Legendre polynomials
        self.value, self.slope = legendre.legval(nodes, series).T, slope @ rotation
        self.x, self.test = (nodes + 1) / 2, self.value.T * weights / 2
        self.wall_slope = 2 * legendre.legval(np.array([-1.0]), legendre.legder(series)).T
        self.slope_moments = (norm * legendre.legvander(nodes, degree).T * weights / 2) @ self.slope


class Cavity:
    """A state holds the modes of each velocity component, then those of T - (1/2 - x)."""

    def __init__(self, degree: int, dimensions: int, prandtl: float) -> None:
        self.prandtl, self.axes = prandtl, range(dimensions)
        fixed, adiabatic = Basis(degree, False), Basis(degree, True)
        self.bases = [[fixed] * dimensions] * dimensions
        self.bases.append([fixed] + [adiabatic] * (dimensions - 1))
        eigenvalues = [[b.eigenvalues for b in bases] for bases in self.bases]
        self.laplacian = np.array([reduce(np.add.outer, each) for each in eigenvalues])
        self.conduction = (0.5 - fixed.x).reshape([-1] + [1] * (dimensions - 1))
        # Pressure modes that make div(grad) diagonal. The last is the constant, which is idle.
        derivative = np.linalg.solve(fixed.moments[:-2], fixed.slope_moments[:-2])
        modes, singular, _ = np.linalg.svd(derivative)
        value, slope = modes.T, modes.T @ derivative
        self.divergence = [[slope if i == j else value for j in self.axes] for i in self.axes]
        self.poisson = reduce(np.add.outer, [singular**2] * dimensions)
        self.poisson.flat[-1] = np.inf

    def project(self, state: Array) -> Array:
        """Remove the pressure gradient, which leaves a discretely divergence-free velocity."""
        source = np.sum([along_axes(self.divergence[i], state[i]) for i in self.axes], axis=0)
        state = state.copy()
        for i in self.axes:
            state[i] -= along_axes([m.T for m in self.divergence[i]], source / self.poisson)
        return state

    def residual(self, state: Array, rayleigh: float) -> Array:
        """The steady equations, preconditioned by the inverse Laplacian."""
        fields = [along_axes([b.value for b in self.bases[n]], f) for n, f in enumerate(state)]
        balance = self.laplacian * state
        for n, bases in enumerate(self.bases):
            source = np.zeros_like(fields[0])
            for i in self.axes:
                derivative = [b.slope if i == j else b.value for j, b in enumerate(bases)]
                source -= fields[i] * along_axes(derivative, state[n])
            source = source / self.prandtl if n in self.axes else source + fields[0]
            if n == 1:
                source += rayleigh * (fields[-1] + self.conduction)
            balance[n] -= along_axes([b.test for b in bases], source)
        return self.project(self.project(balance) / self.laplacian)

    def solve(self, state: Array, rayleigh: float) -> Array:
        """Newton's method. The equations are quadratic, so a central difference is exact."""
        scale = np.ones_like(state)
        scale[:-1] = 1 + np.sqrt(rayleigh)  # weigh velocity and temperature alike

        def jacobian(direction: Array) -> Array:
            step = scale * direction.reshape(state.shape)
            change = self.residual(state + step, rayleigh) - self.residual(state - step, rayleigh)
            return np.ravel(change / (2 * scale))

        for _ in range(20):
            error = np.ravel(self.residual(state, rayleigh) / scale)
            if np.linalg.norm(error) < 1e-11:
                return state
            state = self.project(state - scale * gmres(jacobian, error).reshape(state.shape))
        raise SystemExit(f"No steady state found at Ra = {rayleigh:g}; try a higher degree.")

    def nusselt(self, state: Array) -> tuple[float, float]:
        """The volume average of u T - dT/dx, and the hot wall's average of -dT/dx."""
        bases = self.bases[-1]
        temperature = along_axes([b.value for b in bases], state[-1]) + self.conduction
        volume = np.vdot(state[0], along_axes([b.test for b in self.bases[0]], temperature))
        wall = along_axes([bases[0].wall_slope] + [b.moments[:1] for b in bases[1:]], state[-1])
        return 1 + float(volume), 1 - float(wall.item())


def gmres(operator: Callable[[Array], Array], target: Array, limit: int = 600) -> Array:
    """Solve operator(x) = target to a relative residual of 1e-3."""
    size = np.linalg.norm(target)
    krylov, hessenberg = np.zeros((limit + 1, target.size)), np.zeros((limit + 1, limit))
    krylov[0], null = target / size, np.eye(limit + 1)[0]
    for k in range(1, limit + 1):
        vector = operator(krylov[k - 1])
        hessenberg[:k, k - 1] = krylov[:k] @ vector
        vector = vector - hessenberg[:k, k - 1] @ krylov[:k]
        hessenberg[k, k - 1] = np.linalg.norm(vector)
        krylov[k] = vector / hessenberg[k, k - 1]
        # The relative residual is 1 / |null|, where null @ hessenberg = 0 and null[0] = 1.
        null[k] = -null[:k] @ hessenberg[:k, k - 1] / hessenberg[k, k - 1]
        if np.linalg.norm(null) > 1e3:
            break
    weights = np.linalg.lstsq(hessenberg[: k + 1, :k], size * np.eye(k + 1)[0], rcond=None)[0]
    return np.asarray(weights @ krylov[:k])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("degrees", type=int, nargs="+", help="polynomial degrees, lowest first")
    parser.add_argument("--dimensions", type=int, choices=(2, 3), default=3)
    parser.add_argument("--rayleigh", type=float, default=1e4)
    parser.add_argument("--prandtl", type=float, default=0.71)
    args = parser.parse_args()
    if min(args.degrees) < 4 or not (0 < args.rayleigh < np.inf and 0 < args.prandtl < np.inf):
        parser.error("degrees must be at least 4, and Ra and Pr positive and finite")
    print("degree  Nu (volume)  Nu (hot wall)")
    previous = None
    for degree in args.degrees:
        cavity = Cavity(degree, args.dimensions, args.prandtl)
        if previous is None:  # start from rest and raise Ra in steps
            state = np.zeros_like(cavity.laplacian)
            for halvings in range(int(np.log2(args.rayleigh / 1e3)), 0, -1):
                state = cavity.solve(state, args.rayleigh / 2**halvings)
        else:  # start from the previous degree's solution
            moments = [np.pad(f, (0, degree))[(slice(degree + 1),) * f.ndim] for f in previous]
            pairs = zip(cavity.bases, moments, strict=True)
            state = np.array([along_axes([b.moments.T for b in bases], f) for bases, f in pairs])
        state = cavity.solve(cavity.project(state), args.rayleigh)
        pairs = zip(cavity.bases, state, strict=True)
        previous = [along_axes([b.moments for b in bases], f) for bases, f in pairs]
        print("{:6d}  {:11.8f}  {:13.8f}".format(degree, *cavity.nusselt(state)), flush=True)


if __name__ == "__main__":
    main()
