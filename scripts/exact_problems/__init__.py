"""Problems with exact answers, on which the error bars of a refinement study are scored."""

from . import (
    convection,
    curved_conduction,
    curved_transient_conduction,
    curved_unsteady_flow,
    singular,
    steady_conduction,
    steady_flow,
    transient_conduction,
    unsteady_convection,
    unsteady_flow,
)
from .problem import Problem

__all__ = ["Problem", "all_problems"]


def all_problems() -> list[Problem]:
    """Builds every problem afresh, with its exact values."""
    builders = (
        *steady_conduction.PROBLEMS,
        *curved_conduction.PROBLEMS,
        *transient_conduction.PROBLEMS,
        *curved_transient_conduction.PROBLEMS,
        *steady_flow.PROBLEMS,
        *unsteady_flow.PROBLEMS,
        *curved_unsteady_flow.PROBLEMS,
        *convection.PROBLEMS,
        *unsteady_convection.PROBLEMS,
        *singular.PROBLEMS,
    )
    return [build() for build in builders]
