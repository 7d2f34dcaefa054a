#!/usr/bin/python3
"""The README's table:  headline.py BGCRODR FOLDER [--quick]

Generates each sequence in FOLDER, and runs `bgcrodr compare` on it. The peer is the fastest stock Belos solver
that meets the tolerance. Each row's JSON stays in FOLDER, for plot.py.
"""
import json
import shutil
import subprocess
import sys
from pathlib import Path

ILU, MUELU = ["--precond", "RILUK"], ["--precond", "MueLu"]
ROWS = {
    "glazing": ("Hard: convection-diffusion, 5 columns, ILU(0)", ["double-glazing", "--systems", "5"], ILU),
    "helmholtz": ("Hard: Helmholtz, complex, 8 columns, ILU(0)", ["helmholtz", "--size", "60", "--systems", "3"], ILU),
    "heat": ("Multigrid, one column: time steps", ["time-stepping", "--systems", "30"], [*MUELU, "--warm-start"]),
    "sources": ("Multigrid, 16 columns", ["random-media", "--systems", "1", "--columns", "16"], MUELU),
    "media": ("Multigrid, nothing to recycle: unrelated media", ["random-media"], MUELU),
}


def tiny(problem: list[str]) -> list[str]:
    return [problem[0], "--systems", "2", *(["--level", "3"] if problem[0] == "double-glazing" else ["--size", "8"])]


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[3:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    program, folder = sys.argv[1], Path(sys.argv[2])
    print("| Sequence | Our seconds | Best stock solver | Its seconds | Times as fast |\n|---|---|---|---|---|")
    for name, (title, problem, words) in ROWS.items():
        systems, result = folder / f"{name}-systems", folder / f"{name}.json"
        for command in (["generate", *(tiny(problem) if sys.argv[3:] else problem), "--out", str(systems)],
                        ["compare", str(systems), *words, "--json", str(result)]):
            subprocess.run([program, *command], check=True, stdout=subprocess.DEVNULL)
        shutil.rmtree(systems)
        ours, *peers = json.loads(result.read_text())["solvers"]
        solved = [(peer["seconds"], peer["solver"]) for peer in peers if peer["outcome"] == "solved"]
        seconds, peer = min(solved, default=(0, ""))
        cells = f"{peer} | {seconds:.2f} | {seconds / ours['seconds']:.1f}" if solved else "none in time | |"
        print(f"| {title} | {ours['seconds']:.2f} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
