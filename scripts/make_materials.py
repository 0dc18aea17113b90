#!/usr/bin/env python3
"""Writes the material tables in data/. Needs `pip install CoolProp`."""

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


def write(name: str, fluid: str, state: tuple[str, float], kelvins: list[float]) -> None:
    saturated = state[0] == "Q"
    columns = COLUMNS | ({"surface tension (N/m)": "I"} if saturated else {})
    lines = [
        f"# {name.replace('_', ' ')}{'' if saturated else ' at 1 atm'}, from CoolProp "
        f"{CoolProp.__version__} (Bell, Wronski, Quoilin and Lemort 2014; MIT licence)",
        ",".join(["temperature (K)", *columns]),
    ]
    for kelvin in kelvins:
        values = [PropsSI(key, "T", kelvin, *state, fluid) for key in columns.values()]
        lines.append(",".join(f"{value:.7g}" for value in [kelvin, *values]))
    folder = Path(__file__).resolve().parent.parent / "data"
    (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    liquid = [273.16, *range(275, 373, 2), 373.12]
    saturated = [273.16, *range(275, 373, 2), *range(375, 605, 5)]
    write("water", "Water", ("P", ATMOSPHERE), liquid)
    write("air", "Air", ("P", ATMOSPHERE), [*range(150, 500, 10), *range(500, 1525, 25)])
    write("saturated_water", "Water", ("Q", 0), saturated)
    write("saturated_steam", "Water", ("Q", 1), saturated)


if __name__ == "__main__":
    main()
