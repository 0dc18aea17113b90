#!/usr/bin/env python3
"""Makes docs/gallery.md, with the first picture of each shipped case's report. Needs Chromium.

It takes the reports that scripts/validate has left, and runs the cases that have none.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GROUPS = {
    "start": "To start from",
    "parts": "Parts and images",
    "benchmarks": "Benchmarks",
    "paper": "The paper's cases",
}
INTRODUCTION = """# Gallery

These are the shipped cases. `lbm-gpu examples NAME` copies one, to run or to start your own from.
`scripts/gallery.py` makes this page from their reports.
"""


def part_of(text: str, pattern: str) -> re.Match[str]:
    found = re.search(pattern, text, re.DOTALL)
    if found is None:
        raise SystemExit(f"A report has nothing like {pattern}")
    return found


def photograph(report: str, picture: Path) -> None:
    figure = part_of(report, r'<section id="fields">.*?(<figure>.*?</figure>)')[1]
    width, height = map(int, part_of(figure, r'viewBox="0 0 (\d+) (\d+)"').groups())
    style = part_of(report, r"<style>.*?</style>")[0]
    margins = "<style>body, figure { margin: 0; padding: 0; } body { overflow: hidden; }</style>"
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "figure.html"
        page.write_text(f'<meta charset="utf-8">{style}{margins}{figure}', encoding="utf-8")
        command = ["chromium", "--headless", "--no-sandbox", "--disable-gpu"]
        command += ["--disable-background-networking", f"--user-data-dir={folder}/profile"]
        command += [f"--force-device-scale-factor={min(1, 560 / width)}"]
        command += [f"--window-size={width},{height + 46}", f"--screenshot={picture}", str(page)]
        subprocess.run(command, check=True, capture_output=True)


def entry(case: Path, program: str, results: Path) -> str:
    report = results / case.stem / "report.html"
    with tempfile.TemporaryDirectory() as folder:
        if not report.exists():
            subprocess.run([program, str(case), "--out", folder], check=False)
            report = Path(folder) / "report.html"
        text = report.read_text(encoding="utf-8")
    photograph(text, ROOT / f"docs/gallery/{case.stem}.png")
    title = part_of(text, r"<h1>(.*?)</h1>")[1]
    link = f"[`{case.stem}`](../{case.relative_to(ROOT)})"
    return f"![](gallery/{case.stem}.png)<br>{link}: {title}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build/lbm-gpu"))
    parser.add_argument("--folder", type=Path, default=ROOT / "build/validation")
    arguments = parser.parse_args()
    (ROOT / "docs/gallery").mkdir(exist_ok=True)
    text = INTRODUCTION
    for group, heading in GROUPS.items():
        cases = sorted(ROOT.glob(f"cases/{group}/*.json"))
        cells = [entry(case, arguments.program, arguments.folder) for case in cases]
        text += f"\n## {heading}\n\n| | |\n| --- | --- |\n"
        for left, right in zip(cells[::2], [*cells[1::2], ""], strict=False):
            text += f"| {left} | {right} |\n"
    beside = ROOT / "docs/gallery.partial"
    beside.write_text(text, encoding="utf-8")
    beside.replace(ROOT / "docs/gallery.md")


if __name__ == "__main__":
    main()
