#!/usr/bin/env python3
"""Runs generated engineering cases, and fails if one that `check` passes diverges or fails its
audit, or if `check` refuses 5 % of them.

With --advice it spoils each case and forces the run. Where that diverges, the remedy must cure it.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from engineering_cases import FAMILIES, Dice, Json, case, family_of

MOST_UPDATES = 3e9
MOST_REFUSED = 0.05
TIME_LIMIT = 900  # seconds for one command
BAD_CASE, DIVERGED, MISSED = 2, 3, 4  # exit codes


class Verdict(Enum):
    PASSED = "passed"
    REFUSED = "refused"
    DIVERGED = "diverged"
    FAILED_AUDIT = "failed audit"
    NOT_STEADY = "not steady"
    CURED = "cured"
    NOT_CURED = "not cured"
    TOO_LONG = "too long to try"
    CRASHED = "crashed"
    TIMED_OUT = "timed out"


BROKEN = (Verdict.CRASHED, Verdict.TIMED_OUT)
FAILURES = (Verdict.DIVERGED, Verdict.FAILED_AUDIT, Verdict.NOT_CURED, *BROKEN)
COLUMNS = (Verdict.REFUSED, Verdict.DIVERGED, Verdict.FAILED_AUDIT, Verdict.NOT_STEADY, *BROKEN)
ADVICE_COLUMNS = (Verdict.CURED, Verdict.NOT_CURED, Verdict.TOO_LONG, *BROKEN)


class Crash(Exception):
    """The program ended in a way that no well-formed case should cause."""


@dataclass(frozen=True)
class Outcome:
    seed: int
    title: str
    family: str
    verdict: Verdict
    message: str
    seconds: float


@dataclass
class Trial:
    """One case in a folder of its own. Settings are arguments for --set."""

    program: str
    folder: Path
    case: Json

    def call(
        self, command: Sequence[str], settings: Sequence[str]
    ) -> subprocess.CompletedProcess[str]:
        text = json.dumps(self.case, indent=2)
        (self.folder / "case.json").write_text(text + "\n", encoding="utf-8")
        return subprocess.run(
            [self.program, *command, "case.json", *(f"--set={entry}" for entry in settings)],
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=TIME_LIMIT,
            check=False,
        )

    def check(self, settings: Sequence[str] = ()) -> Json:
        done = self.call(["check", "--json"], settings)
        if done.returncode not in (0, BAD_CASE) or not done.stdout.startswith("{"):
            raise crash(done)
        plan: Json = json.loads(done.stdout)
        return plan

    def run(self, plan: Json, out: str, settings: Sequence[str] = (), force: bool = False) -> Json:
        """Gives the summary. A search for a steady state is cut off at MOST_UPDATES."""
        if "steady" in self.case["stop"] and is_long(plan):
            settings = [*settings, f"stop.steps={int(MOST_UPDATES / plan['cell_count'])}"]
        command = ["run", "--threads", "1", "--quiet", "--out", out, *["--force"] * force]
        done = self.call(command, settings)
        file = self.folder / out / "summary.json"
        if done.returncode not in (0, DIVERGED, MISSED) or not file.exists():
            raise crash(done)
        summary: Json = json.loads(file.read_text(encoding="utf-8"))
        if (done.returncode == DIVERGED) != (summary["status"] == "diverged"):
            raise crash(done)
        return summary

    def is_too_long(self, plan: Json) -> bool:
        return "steady" not in self.case["stop"] and is_long(plan)


def crash(done: subprocess.CompletedProcess[str]) -> Crash:
    return Crash(f"exit code {done.returncode}: {' '.join(done.stderr.splitlines()[-3:])}")


def is_long(plan: Json) -> bool:
    return bool(plan["cell_count"] * plan["steps"] > MOST_UPDATES)


def try_defaults(trial: Trial) -> tuple[Verdict, str]:
    plan = trial.check()
    if not plan["sound"]:
        return Verdict.REFUSED, " ".join(plan["refusals"])
    summary = trial.run(plan, "run")
    if summary["status"] == "diverged":
        return Verdict.DIVERGED, summary["message"]
    audit = summary.get("audit")
    if not audit or not audit["passed"]:
        return Verdict.FAILED_AUDIT, json.dumps(audit) if audit else "the summary has no audit"
    if summary["status"] == "not_steady":
        return Verdict.NOT_STEADY, summary["message"]
    return Verdict.PASSED, ""


def spoil(spoilt: Json, plan: Json, seed: int) -> str:
    """Makes one of a user's mistakes in the case, and says which."""
    dice = Dice(f"spoil {seed}")
    way = dice.pick(("step", "collision", "material"))
    if way == "step":
        factor = dice.log_between(3, 20)
        spoilt["grid"]["dt"] = factor * plan["dt"]
        return f"dt {factor:g} times too large"
    if way == "collision":
        chosen = {key: dice.pick(("bgk", "mrt")) for key in ("flow", "heat") if key in spoilt}
        for key, collision in chosen.items():
            spoilt[key]["collision"] = collision
        return " and ".join(f"{key}.collision {collision}" for key, collision in chosen.items())
    factor = dice.log_between(5, 30)
    spoilt["material"]["dynamic_viscosity"] = plan["dynamic_viscosity"] / factor
    if "heat" in spoilt:
        spoilt["material"]["conductivity"] = plan["conductivity"] / factor
    return f"diffusivities {factor:g} times lower"


def try_advice(trial: Trial, seed: int) -> tuple[Verdict, str]:
    mistake = spoil(trial.case, trial.check(), seed)
    plan = trial.check()
    if trial.is_too_long(plan):
        return Verdict.TOO_LONG, mistake
    summary = trial.run(plan, "spoilt", force=True)
    if summary["status"] != "diverged":
        return Verdict.PASSED, ""
    remedy = summary.get("remedy")
    if not remedy:
        return Verdict.NOT_CURED, f"{mistake}, and no remedy: {summary['message']}"
    story = f"{mistake}, then {' '.join(remedy)}"
    plan = trial.check(remedy)
    if trial.is_too_long(plan):
        return Verdict.TOO_LONG, story
    summary = trial.run(plan, "mended", remedy, force=True)
    if summary["status"] == "diverged":
        return Verdict.NOT_CURED, f"{story}: {summary['message']}"
    return Verdict.CURED, story


def went_wrong(verdict: Verdict) -> bool:
    return verdict not in (Verdict.PASSED, Verdict.CURED)


def try_seed(program: str, seed: int, advice: bool, keep: Path | None) -> Outcome:
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="lbm-gpu-") as folder:
        trial = Trial(program, Path(folder), case(seed))
        try:
            verdict, message = try_advice(trial, seed) if advice else try_defaults(trial)
        except (Crash, json.JSONDecodeError) as error:
            verdict, message = Verdict.CRASHED, str(error)
        except subprocess.TimeoutExpired:
            verdict, message = Verdict.TIMED_OUT, f"no end after {TIME_LIMIT} s"
        if keep and went_wrong(verdict):
            shutil.copytree(folder, keep / str(seed), dirs_exist_ok=True)
    seconds = time.monotonic() - start
    return Outcome(seed, trial.case["title"], family_of(trial.case), verdict, message, seconds)


def count(outcomes: Sequence[Outcome], *verdicts: Verdict) -> int:
    return sum(outcome.verdict in verdicts for outcome in outcomes)


def print_table(outcomes: Sequence[Outcome], columns: Sequence[Verdict]) -> None:
    groups = {name: [o for o in outcomes if o.family == name] for name in FAMILIES}
    rows = [["family", "cases", *(column.value for column in columns), "seconds"]]
    for name, group in (*groups.items(), ("all", outcomes)):
        counts = [len(group), *(count(group, column) for column in columns)]
        rows.append([name, *map(str, counts), f"{sum(o.seconds for o in group):.0f}"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("program", nargs="?", help="the lbm-gpu to try")
    add("--seeds", nargs=2, type=int, default=(0, 500), metavar=("FIRST", "COUNT"))
    add("--family", choices=FAMILIES, help="only those of the seeds that give this family")
    add("--jobs", type=int, default=os.cpu_count() or 1, metavar="N", help="cases at a time")
    add("--keep", type=Path, metavar="DIR", help="keep the cases that go wrong, as DIR/SEED")
    add("--write", type=int, metavar="SEED", help="print one case, and run nothing")
    add("--advice", action="store_true", help="test the remedies for divergence")
    arguments = parser.parse_args()
    if arguments.write is None and not shutil.which(arguments.program or ""):
        parser.error("give the path of an lbm-gpu program")
    if arguments.jobs < 1 or arguments.seeds[1] < 1:
        parser.error("--jobs and the count of --seeds must be at least 1")
    return arguments


def main() -> int:
    arguments = read_arguments()
    if arguments.write is not None:
        print(json.dumps(case(arguments.write), indent=2))
        return 0
    program = os.path.abspath(shutil.which(arguments.program) or arguments.program)
    first, total = arguments.seeds
    seeds = [
        seed
        for seed in range(first, first + total)
        if arguments.family in (None, family_of(case(seed)))
    ]
    outcomes = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for o in pool.map(
            lambda seed: try_seed(program, seed, arguments.advice, arguments.keep),
            seeds,
        ):
            outcomes.append(o)
            if went_wrong(o.verdict):
                print(f"seed {o.seed} ({o.title}): {o.verdict.value}: {o.message}", flush=True)
    print_table(outcomes, ADVICE_COLUMNS if arguments.advice else COLUMNS)
    refused = count(outcomes, Verdict.REFUSED)
    too_many_refused = refused > 1 and refused >= MOST_REFUSED * len(seeds)
    if too_many_refused:
        print(f"check refused {refused} of {len(seeds)} cases, which is {MOST_REFUSED:.0%} or more")
    return 1 if too_many_refused or count(outcomes, *FAILURES) else 0


if __name__ == "__main__":
    sys.exit(main())
