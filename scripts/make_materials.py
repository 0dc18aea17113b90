#!/usr/bin/env python3
"""Writes the tables of the fluids in data/. Needs `pip install CoolProp`."""

from pathlib import Path

import CoolProp
from CoolProp.CoolProp import PropsSI

ATMOSPHERE = 101325.0
COLUMNS = {
    "density (kg/m^3)": "D",
    "dynamic viscosity (Pa s)": "V",
    "conductivity (W/(m K))": "L",
    "specific heat (J/(kg K))": "C",
    "thermal expansion (1/K)": "isobaric_expansion_coefficient",
}


def value_of(key: str, kelvin: float, state: tuple[str, float], fluid: str) -> float:
    """CoolProp's fits of liquids have the density's slope, but no expansion coefficient."""
    if key == "isobaric_expansion_coefficient" and fluid.startswith("INCOMP::"):
        slope = value_of("d(Dmass)/d(T)|P", kelvin, state, fluid)
        return -slope / value_of("D", kelvin, state, fluid)
    return float(PropsSI(key, "T", kelvin, *state, fluid))


def write(name: str, fluid: str, state: tuple[str, float], kelvins: list[float]) -> None:
    saturated = state[0] == "Q"
    columns = COLUMNS | ({"surface tension (N/m)": "I"} if saturated else {})
    lines = [
        f"# {name.replace('_', ' ')}{'' if saturated else ' at 1 atm'}, from CoolProp "
        f"{CoolProp.__version__} (Bell, Wronski, Quoilin and Lemort 2014; MIT licence)",
        ",".join(["temperature (K)", *columns]),
    ]
    for kelvin in kelvins:
        values = [value_of(key, kelvin, state, fluid) for key in columns.values()]
        lines.append(",".join(f"{value:.7g}" for value in [kelvin, *values]))
    folder = Path(__file__).resolve().parent.parent / "data"
    (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    liquid = [273.16, *range(275, 373, 2), 373.12]
    saturated = [273.16, *range(275, 373, 2), *range(375, 605, 5)]
    write("water", "Water", ("P", ATMOSPHERE), liquid)
    write("air", "Air", ("P", ATMOSPHERE), [*range(150, 500, 10), *range(500, 1525, 25)])
    gas = [*range(220, 500, 10), *range(500, 1025, 25)]
    write("nitrogen", "Nitrogen", ("P", ATMOSPHERE), [*range(100, 220, 10), *gas])
    write("carbon_dioxide", "CO2", ("P", ATMOSPHERE), [*gas])
    write("glycol_water", "INCOMP::MEG-50%", ("P", ATMOSPHERE), [*range(241, 374, 2)])
    write("oil", "INCOMP::T66", ("P", ATMOSPHERE), [*range(274, 340), *range(340, 605, 5)])
    write("saturated_water", "Water", ("Q", 0), saturated)
    write("saturated_steam", "Water", ("Q", 1), saturated)


if __name__ == "__main__":
    main()
