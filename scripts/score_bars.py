#!/usr/bin/env python3
"""Scores the error bars of `refine` on problems with exact answers.

It fails if too few bars hold, if they are too wide, or if an infinite quantity gets one.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from exact_problems import Problem, all_problems

MODES = {
    "default": (),
    "ratio": ("--ratio", "1.5"),
    "acoustic": ("--scaling", "acoustic"),
    "single": ("--precision", "single"),
    "half": ("--precision", "half"),
}
WIDEST_MEDIAN = 2.5


@dataclass(frozen=True)
class Score:
    problem: Problem
    quantity: str
    error: float  # infinite if the exact value is
    bar: float | None
    largest_part: str

    def holds(self) -> bool:
        if math.isinf(self.error):
            return self.bar is None
        return self.bar is not None and self.bar >= self.error


@dataclass(frozen=True)
class Tally:
    scores: list[Score]

    def finite(self) -> list[Score]:
        return [score for score in self.scores if math.isfinite(score.error)]

    def infinite(self) -> list[Score]:
        return [score for score in self.scores if math.isinf(score.error)]

    def held(self) -> int:
        return sum(score.holds() for score in self.finite())

    def widths(self) -> list[float]:
        """Each bar over the true error, rising."""
        return sorted(s.bar / s.error for s in self.finite() if s.bar and s.error > 0)

    def passes(self, mode: str) -> bool:
        least = 0.96 if mode == "default" else 0.95
        return (
            self.held() >= least * len(self.finite())
            and all(score.holds() for score in self.infinite())
            and (mode != "default" or median(self.widths()) <= WIDEST_MEDIAN)
        )


def score(program: Path, folder: Path, problem: Problem, options: tuple[str, ...]) -> list[Score]:
    """A study that is in the folder already is not run again."""
    folder.mkdir(parents=True, exist_ok=True)
    case, out = folder / f"{problem.name}.json", folder / problem.name
    case.write_text(json.dumps(problem.case), encoding="utf-8")
    command = [str(program), "refine", str(case), "--out", str(out), "--json", "--resume"]
    command += ["--quiet", "--set", "output.fields=[]", *options]
    reply = subprocess.run(command, capture_output=True, text=True, check=False)
    if reply.returncode != 0:
        print(f"{problem.name}: exit code {reply.returncode}\n{reply.stderr}", file=sys.stderr)
    quantities = json.loads(reply.stdout)["quantities"] if reply.stdout else {}
    scores = []
    for name, exact in problem.exact.items():
        found = quantities.get(name, {"finest": 0, "error_bar": None})
        error = abs(found["finest"] - exact)
        scores.append(
            Score(problem, name, error, found["error_bar"], found.get("largest_part", ""))
        )
    return scores


def tally(
    program: Path, folder: Path, problems: list[Problem], options: tuple[str, ...], jobs: int = 1
) -> Tally:
    with ThreadPoolExecutor(jobs) as pool:
        scored = pool.map(lambda problem: score(program, folder, problem, options), problems)
        return Tally([one for scores in scored for one in scores])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--modes", nargs="+", choices=MODES, default=list(MODES))
    parser.add_argument("--sample", type=int, nargs=2, default=[0, 1], metavar=("FIRST", "STRIDE"))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--folder", type=Path, help="keeps the studies")
    arguments = parser.parse_args()
    first, stride = arguments.sample
    problems = all_problems()[first::stride]
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        for mode in arguments.modes:
            folder = (arguments.folder or Path(scratch)) / mode
            options = (*MODES[mode], "--threads", "1")
            found = tally(arguments.program.resolve(), folder, problems, options, arguments.jobs)
            for one in found.scores:
                if not one.holds():
                    print(
                        f"  {one.problem.name} {one.quantity}: error {one.error:.3g},"
                        f" bar {one.bar and format(one.bar, '.3g')} {one.largest_part}"
                    )
            print(
                f"{mode}: {found.held()} of {len(found.finite())} bars hold, at a median"
                f" {median(found.widths()):.2f} times the error."
                f" {sum(one.holds() for one in found.infinite())} of {len(found.infinite())}"
                " infinite quantities have none.",
                flush=True,
            )
            passed &= found.passes(mode)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
