#!/usr/bin/python3
"""Draw figures from the tables of bgcrodr-perf (CSV or JSON) and the JSON of bgcrodr solve and compare."""
import argparse
import csv
import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, Iterable, Iterator

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

Row = dict[str, Any]
Figures = Iterator[tuple[str, Any]]


def load(path: Path) -> list[Row]:
    if path.read_text(encoding="utf-8").lstrip().startswith("{"):
        document = json.loads(path.read_text(encoding="utf-8"))
        return list(document.get("rows") or document.get("systems") or document.get("solvers") or [])
    csv.field_size_limit(sys.maxsize)
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def file_name(path: str) -> str:
    """Without its folder, and safe from matplotlib's formulas."""
    return Path(path).name.replace("$", r"\$")


def has(row: Row, field: str) -> bool:
    return row.get(field) not in (None, "")


def grouped(rows: Iterable[Row], *fields: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(str(row[field]) for field in fields)].append(row)
    return groups


def panels(title: str, count: int, xlabel: str, ylabel: str) -> tuple[Any, list[Any]]:
    columns = 2 if count == 4 else min(count, 3)
    lines = math.ceil(count / columns)
    figure = Figure(figsize=(1.5 + 4 * columns, 0.7 + 3.2 * lines), layout="constrained")
    figure.suptitle(title, fontsize="medium")
    axes = [figure.add_subplot(lines, columns, i + 1) for i in range(count)]
    for axis in axes:
        axis.set(xlabel=xlabel, ylabel=ylabel)
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
        axis.grid(alpha=0.3)
    return figure, axes


def curve(axis: Any, rows: list[Row], x: str, y: str, label: str, **style: Any) -> None:
    points = sorted((float(row[x]), float(row[y])) for row in rows)
    axis.plot(*zip(*points), label=label, **{"marker": "o", "markersize": 3, **style})


def total_curve(axis: Any, rows: list[Row], y: str, label: str, **style: Any) -> None:
    totals = [{"k": k, y: sum(float(row[y]) for row in run)} for (k,), run in grouped(rows, "k").items()]
    curve(axis, totals, "k", y, label, **style)


def kernel_panel(axis: Any, rows: list[Row], field: str) -> None:
    rows = [{"entries": "real", **row} for row in rows]  # Tables of version 1 lack that column.
    for i, (words, series) in enumerate(grouped(rows, "backend", "method", "entries").items()):
        name = " ".join(word for word in words if word not in ("none", "real"))
        for (mode,), part in grouped(series, "mode").items():
            label = name if mode == "block" else f"{name}, one at a time"
            curve(axis, part, "block_size", field, label, color=f"C{i}", linestyle="-" if mode == "block" else ":")
    if field == "ratio_to_single":
        widest = max(float(row["block_size"]) for row in rows)
        for share, style, label in ((1, "--", "p"), (0.5, "-.", "p / 2")):
            axis.plot([1, widest], [share, share * widest], style, color="gray", label=label)
    axis.set_ylim(bottom=0)


def kernel_figures(rows: list[Row]) -> Figures:
    labels = {"mean_seconds": "seconds", "ratio_to_single": "time over that of one column",
              "l2_misses": "L2 misses", "l3_misses": "L3 misses", "bytes_read": "bytes read"}
    for field, label in labels.items():
        measured = [row for row in rows if has(row, field)]
        for (dim, source, ranks), part in grouped(measured, "dim_c", "counter_source", "ranks").items():
            title = "A X" if dim == "0" else f"(I - CC*) A X, dim C = {dim}"
            counted = f", counted by {source}" if field.endswith(("misses", "read")) else ""
            matrices = grouped(part, "matrix")
            figure, axes = panels(f"{title}, {ranks} rank(s){counted}", len(matrices), "block size p", label)
            for axis, ((matrix,), series) in zip(axes, matrices.items()):
                axis.set_title(file_name(matrix), fontsize="medium")
                kernel_panel(axis, series, field)
            axes[0].legend(fontsize="x-small")
            yield f"{field}-c{dim}-{source.split()[0]}-{ranks}", figure


def sherman5_figures(rows: list[Row]) -> Figures:
    figure, (axis,) = panels(file_name(rows[0]["problem"]) + ", ILU(0)", 1, "block step",
                             "residual of the first column")
    for row in rows:
        axis.semilogy([float(word) for word in row["first_column_history"].split()], label=f"p = {row['block_size']}")
    axis.legend(fontsize="small")
    yield "sherman5", figure


def newton_figures(rows: list[Row]) -> Figures:
    figure, (left, right) = panels("Newton sequence (a stand-in), ILU(0)", 2, "system", "block products")
    shown = min((int(row["k"]) for row in rows), key=lambda k: (k == 0, abs(k - 100)))
    for (width,), series in grouped(rows, "block_size").items():
        prefix = "" if width == "1" else f"block (L = {width}) "
        for (k,), run in grouped(series, "k").items():
            if int(k) in (0, shown):
                curve(left, run, "system", "iterations", prefix + ("GMRES" if k == "0" else f"GCRO-DR, k = {k}"))
        total_curve(right, series, "iterations", prefix + "GCRO-DR")
    right.set(xlabel="k", ylabel="block products in all")
    for axis in (left, right):
        axis.legend(fontsize="small")
    yield "newton", figure


def glazing_figures(rows: list[Row]) -> Figures:
    for (problem,), study in grouped(rows, "problem").items():
        widths = grouped(study, "block_size")
        for field in ("iterations", "seconds"):
            title = f"Double glazing, {problem}, threshold ILU"
            figure, axes = panels(title, len(widths), "k (0 is block GMRES)", f"{field} in all")
            for axis, ((width,), series) in zip(axes, widths.items()):
                axis.set_title(f"L = {width}", fontsize="medium")
                for strategy in ("Smallest", "Largest"):
                    part = [row for row in series if row["strategy"] == strategy or str(row["k"]) == "0"]
                    if any(row["strategy"] == strategy for row in series):
                        total_curve(axis, part, field, strategy.lower() + " harmonic Ritz values")
                axis.set_ylim(bottom=0)
            axes[0].legend(fontsize="small")
            yield f"{problem}-{field}", figure
            for (strategy,), chosen in grouped(study, "strategy").items():
                figure, axes = panels(f"{title}, {strategy.lower()} values", len(widths), "system", field)
                for axis, (width,) in zip(axes, widths):
                    axis.set_title(f"L = {width}", fontsize="medium")
                    for (k,), run in grouped((row for row in chosen if str(row["block_size"]) == width), "k").items():
                        curve(axis, run, "system", field, f"k = {k}")
                axes[0].legend(fontsize="x-small")
                yield f"{problem}-{field}-{strategy.lower()}", figure


def roofline_figures(rows: list[Row]) -> Figures:
    rows = [{**row, "intensity": float(row["operations"]) / float(row["bytes"]),
             "rate": float(row["operations"]) / float(row["seconds"]) / 1e9}
            for row in rows if row["scalar"].endswith("double")]
    bandwidth, peak = (sorted(float(row[work]) / float(row[time]) / 1e9 for row in rows)[len(rows) // 2]
                       for work, time in (("bytes", "memory_seconds"), ("operations", "arithmetic_seconds")))
    title = f"Basis kernels at widths 1 to 8, {rows[0]['instruction_set']}"
    figure, (axis,) = panels(title, 1, "operations per byte", "GFLOP/s")
    axis.set(xscale="log", yscale="log")
    corners = [0.2, peak / bandwidth, max(10, 2 * peak / bandwidth)]
    for factor, style, label in ((1, "k-", f"{bandwidth:.0f} GB/s, {peak:.0f} GFLOP/s"),
                                 (1.5, "k:", "1.5 times the time")):
        axis.plot(corners, [min(peak, bandwidth * x) / factor for x in corners], style, label=label)
    for i, ((kernel,), series) in enumerate(grouped(rows, "kernel").items()):
        for (scalar,), part in grouped(series, "scalar").items():
            curve(axis, part, "intensity", "rate", f"{kernel}, {scalar}", color=f"C{i}", linestyle="",
                  marker="o" if scalar == "double" else "x", markersize=4)
    axis.legend(fontsize="x-small")
    yield "roofline", figure


def history_figures(systems: list[Row]) -> Figures:
    figure, (axis,) = panels("Residual estimates of every column", 1, "block step", "relative residual")
    for i, system in enumerate(systems):
        for j, history in enumerate(system["history"]):
            label = file_name(system["matrix"]) if j == 0 and i < 10 else None
            axis.semilogy([value or math.nan for value in history], color=f"C{i}", linewidth=0.8, label=label)
    axis.legend(fontsize="x-small")
    yield "history", figure


def comparison_figures(solvers: list[Row]) -> Figures:
    figure, axes = panels("Each system of the sequence", 2, "system", "")
    for axis, field, name in zip(axes, ("operator_applies", "seconds"), ("products with the matrix", "seconds")):
        for i, solver in enumerate(solvers):
            axis.plot([system[field] for system in solver["systems"]], marker=".", linewidth=1 if i else 2.5,
                      linestyle="-" if solver["outcome"] == "solved" else ":",
                      label=file_name(solver["solver"]) + ("" if solver["outcome"] == "solved" else " (failed)"))
        axis.set(ylabel=name, yscale="log")
        axis.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.yaxis.set_minor_formatter(NullFormatter())
    axes[1].legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    yield "comparison", figure


def figures_of(rows: list[Row]) -> Figures:
    studies = {"sherman5": sherman5_figures, "newton": newton_figures, "double-glazing": glazing_figures}
    first = rows[0] if rows else {}
    if "study" in first:
        for (name,), part in grouped(rows, "study").items():
            yield from studies[name](part)
    elif "dim_c" in first:
        yield from kernel_figures(rows)
    elif "kernel" in first:
        yield from roofline_figures(rows)
    elif "outcome" in first:
        yield from comparison_figures(rows)
    elif "history" in first:
        yield from history_figures(rows)
    else:
        raise ValueError("holds no results that have a figure")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--out", type=Path, default=Path("figures"), metavar="DIR")
    arguments = parser.parse_args()
    for path in arguments.files:
        try:
            for name, figure in figures_of(load(path)):
                arguments.out.mkdir(parents=True, exist_ok=True)
                target = arguments.out / Path(f"{path.stem}-{name}.png").name
                figure.savefig(target, dpi=80)
                print(target)
        except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
            print(f"{parser.prog}: {path}: {error}", file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
