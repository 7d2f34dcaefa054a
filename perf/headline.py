#!/usr/bin/python3
"""The README's table:  headline.py BGCRODR FOLDER [--quick]

Generates each sequence in FOLDER, and runs `bgcrodr compare` on it three times. All seconds are medians, of the
whole run with the preconditioner's set-up. The peer is the fastest stock Belos solver that meets the tolerance in
every run. The row with Teko comes from `bgcrodr-perf` beside BGCRODR. Each row's last JSON stays in FOLDER, for
plot.py.
"""
import json
import os
import shutil
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

OURS, TUNED = "Block GCRODR", "Block GCRODR, tuned"
NOT_IN_THIS_BUILD = 3  # An exit status of bgcrodr-perf.
Seconds = dict[str, list[float]]


def settings(*pairs: str) -> list[str]:
    return [word for pair in pairs for word in ("--precond-set", pair)]


def on_nodes(multigrid: list[str], unknowns: int) -> list[str]:
    return [*multigrid, *settings(f"number of equations={unknowns}")]


def whole_seconds(result: dict[str, Any]) -> float:
    return float(result["seconds"] + result["preconditioner_seconds"])


ILU, MUELU = ["--precond", "RILUK"], ["--precond", "MueLu"]
SCHWARZ = ["--precond", "SCHWARZ", *settings("inner preconditioner name=RILUK", "schwarz: overlap level=1")]
REPARTITIONED = [*MUELU, *settings("repartition: enable=true", "repartition: start level=1",
                                   "repartition: min rows per proc=3000", "repartition: params/algorithm=block",
                                   "transpose: use implicit=true")]


class Row(NamedTuple):
    title: str
    problem: list[str]
    words: list[str]
    ranks: int = 1


ROWS = {
    "glazing": Row("Convection-diffusion, 5 columns, ILU(0)", ["double-glazing", "--systems", "5"], ILU),
    "helmholtz": Row("Helmholtz, complex, 8 columns, ILU(0)", ["helmholtz", "--size", "60", "--systems", "3"], ILU),
    "heat": Row("Time steps with warm starts, MueLu", ["time-stepping", "--systems", "30"], [*MUELU, "--warm-start"]),
    "sources": Row("One system of 16 columns, MueLu", ["random-media", "--systems", "1", "--columns", "16"], MUELU),
    "media": Row("Unrelated media, MueLu", ["random-media"], MUELU),
    "diffusion": Row("Diffusion on a mesh, MueLu", ["mesh-diffusion"], MUELU),
    "elasticity": Row("Elasticity on a mesh, MueLu", ["mesh-elasticity"], on_nodes(MUELU, 3)),
    "transport": Row("Transport on a mesh, ILU(0)", ["mesh-transport"], ILU),
    "schwarz": Row("The same on two ranks, Schwarz with overlap", ["mesh-transport"], SCHWARZ, 2),
    "gathered": Row("Diffusion on two ranks, repartitioned MueLu", ["mesh-diffusion"], REPARTITIONED, 2),
}


def tiny(problem: list[str]) -> list[str]:
    return [problem[0], "--systems", "2", *(["--level", "3"] if problem[0] == "double-glazing" else ["--size", "6"])]


def launcher(ranks: int) -> list[str]:
    return [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []


def run(*command: Any) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def compared(program: Path, folder: Path, name: str, rounds: int, is_quick: bool) -> Seconds:
    """Each solver's seconds per round, which are infinite if it has failed."""
    row, systems, result = ROWS[name], folder / f"{name}-systems", folder / f"{name}.json"
    run(program, "generate", *(tiny(row.problem) if is_quick else row.problem), "--out", systems)
    seconds: Seconds = defaultdict(list)
    for _ in range(rounds):
        run(*launcher(row.ranks), program, "compare", systems, *row.words, "--json", result)
        found = json.loads(result.read_text())
        for solver in *found["solvers"], found["tuned"]:
            seconds[solver["solver"]].append(whole_seconds(solver) if solver["outcome"] == "solved" else float("inf"))
    shutil.rmtree(systems)
    return seconds


def with_teko(perf: Path, folder: Path, rounds: int, is_quick: bool) -> Seconds:
    """Under Stratimikos the name alone brings renewals on advice, so both of our figures are one. The result is empty
    for a build without Teko."""
    result = folder / "teko.json"
    result.unlink(missing_ok=True)
    done = subprocess.run([str(perf), "bench", "coupled", "flow", "--repetitions", str(rounds), "--json", str(result),
                           "--lists", str(Path(__file__).parents[1] / "xml-params"), *["--quick"] * is_quick],
                          stdout=subprocess.DEVNULL)
    if done.returncode == NOT_IN_THIS_BUILD:
        return {}
    done.check_returncode()
    seconds: Seconds = defaultdict(list)
    for solver in json.loads(result.read_text())["rows"]:
        seconds[solver["solver"]].append(solver["seconds"] if solver["residual"] <= 1.05e-8 else float("inf"))
    return {**seconds, TUNED: seconds[OURS]}


def line(title: str, seconds: Seconds) -> str:
    medians = {name: statistics.median(times) if max(times) < float("inf") else float("inf")
               for name, times in seconds.items()}
    ours, tuned = medians.pop(OURS), medians.pop(TUNED)
    best, peer = min((time, name) for name, time in medians.items())
    if best == float("inf"):
        return f"| {title} | None in time | | | |"
    return f"| {title} | {peer} | {best:.1f} | {best / ours:.1f} | {best / tuned:.1f} |"


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[3:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    program, folder, is_quick = Path(sys.argv[1]), Path(sys.argv[2]), bool(sys.argv[3:])
    rounds = 1 if is_quick else 3
    print("| Sequence | Best stock solver | Its seconds | Only the name changed | With our ILU and advice |")
    print("|---|---|---|---|---|")
    for name, row in ROWS.items():
        print(line(row.title, compared(program, folder, name, rounds, is_quick)), flush=True)
    if seconds := with_teko(program.with_name("bgcrodr-perf"), folder, rounds, is_quick):
        print(line("Flow under Stratimikos, Teko's LSC", seconds))


if __name__ == "__main__":
    main()
