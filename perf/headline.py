#!/usr/bin/python3
"""The README's table:  headline.py BGCRODR FOLDER [--quick]

Generates each sequence in FOLDER, and runs `bgcrodr compare` on it. The peer is the fastest stock Belos solver
that meets the tolerance, with the same preconditioner, made anew for every matrix. The last column has our whole run
with `--precond-renew auto`. Each row's JSON stays in FOLDER, for plot.py.
"""
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ILU, MUELU = ["--precond", "RILUK"], ["--precond", "MueLu"]
ELASTIC = [*MUELU, "--precond-set", "number of equations=3"]
ROWS = {
    "glazing": ("Hard: convection-diffusion, 5 columns, ILU(0)", ["double-glazing", "--systems", "5"], ILU),
    "helmholtz": ("Hard: Helmholtz, complex, 8 columns, ILU(0)", ["helmholtz", "--size", "60", "--systems", "3"], ILU),
    "heat": ("Multigrid, one column: time steps", ["time-stepping", "--systems", "30"], [*MUELU, "--warm-start"]),
    "sources": ("Multigrid, 16 columns", ["random-media", "--systems", "1", "--columns", "16"], MUELU),
    "media": ("Multigrid, nothing to recycle: unrelated media", ["random-media"], MUELU),
    "diffusion": ("Mesh: diffusion, multigrid", ["mesh-diffusion"], MUELU),
    "elasticity": ("Mesh: elasticity, multigrid", ["mesh-elasticity"], ELASTIC),
    "transport": ("Mesh: transport of four species, ILU(0)", ["mesh-transport"], ILU),
}


def tiny(problem: list[str]) -> list[str]:
    return [problem[0], "--systems", "2", *(["--level", "3"] if problem[0] == "double-glazing" else ["--size", "6"])]


def whole(run: dict[str, Any]) -> float:
    return float(sum(system["seconds"] + system["preconditioner_seconds"] for system in run["systems"]))


def ratios(ours: dict[str, Any], peers: list[dict[str, Any]], renewed: dict[str, Any]) -> str:
    solved = [peer for peer in peers if peer["outcome"] == "solved"]
    if not solved:
        return "none in time | | |"
    peer = min(solved, key=lambda run: float(run["seconds"]))
    figures = (peer["seconds"] / ours["seconds"], whole(peer) / whole(ours), whole(peer) / whole(renewed))
    return " | ".join([peer["solver"], *(f"{figure:.1f}" for figure in figures)])


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[3:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    program, folder = sys.argv[1], Path(sys.argv[2])
    print("| Sequence | Our seconds | Best stock solver | Solves | With set-up | Renewing on advice |")
    print("|---|---|---|---|---|---|")
    for name, (title, problem, words) in ROWS.items():
        systems, result, renewed = folder / f"{name}-systems", folder / f"{name}.json", folder / f"{name}-renewed.json"
        for command in (["generate", *(tiny(problem) if sys.argv[3:] else problem), "--out", str(systems)],
                        ["compare", str(systems), *words, "--json", str(result)],
                        ["solve", str(systems), *words, "--precond-renew", "auto", "--json", str(renewed)]):
            subprocess.run([program, *command], check=True, stdout=subprocess.DEVNULL)
        shutil.rmtree(systems)
        ours, *peers = json.loads(result.read_text())["solvers"]
        cells = ratios(ours, peers, json.loads(renewed.read_text()))
        print(f"| {title} | {ours['seconds']:.2f} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
