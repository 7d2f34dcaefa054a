"""Run clang-tidy on the source files of a build, or only on some:  tidy.py BUILD_FOLDER [FILE...]

Most of its time goes into Trilinos's headers, so the files of a folder that have the same flags are
checked as one. If that does not compile, because private names clash, they are checked one by one.
"""
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Batch = tuple[list[str], list[Path]]  # Flags, and the sources that have them.


def batch_of(source: Path) -> Path:
    """Each example is a program, and goes alone. So does a file that does one of these things."""
    includes_itself, clashes_with_libpfm, precedes_headers = (
        "foreach_target.h", "<linux/perf_event.h>", "#define HAVE_TEUCHOS_COMPLEX")
    text, tree = source.read_text(), ROOT / source.relative_to(ROOT).parts[0]
    if tree.name == "examples" or any(s in text for s in (includes_itself, clashes_with_libpfm, precedes_headers)):
        return source
    return tree if tree.name == "perf" else source.parent


def sources_in(file: Path, build: Path) -> list[Path]:
    """Of the files that the build has written, only the parts of a unity build count."""
    if build.resolve() not in file.parents:
        return [file]
    return [Path(part) for part in re.findall(r'#include "(.*\.cpp)"', file.read_text())] if file.exists() else []


def batches(build: Path) -> list[Batch]:
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words[1:words.index("-o")] if not word.startswith(("-O", "-fno-gnu-")))
        for source in sources_in(Path(entry["file"]), build):
            groups[flags, batch_of(source)].append(source)
    # The tests take longest, so they go first.
    return [(list(flags), sources) for (flags, _), sources in reversed(groups.items())]


def readers_of(header: Path, sources: set[Path]) -> set[Path]:
    """One source that includes the header, by as few others as can be. Its namesake is preferred."""
    texts = {file: file.read_text() for tree in ("src", "perf", "python", "test", "examples")
             for file in (ROOT / tree).rglob("*.[ch]pp")}
    reached = {header}
    while not reached & sources:
        names = {str(file.relative_to(top)) for file in reached for top in file.parents}
        more = {file for file, text in texts.items() if names.intersection(re.findall(r'#include "(.*)"', text))}
        if more <= reached:
            return set()
        reached |= more
    return {min(reached & sources, key=lambda source: (source.stem != header.stem, source))}


def narrowed(every: list[Batch], files: list[Path]) -> list[Batch]:
    sources = {source for _, some in every for source in some}
    wanted = {source for file in files if file.suffix in (".cpp", ".hpp", ".h") for source in readers_of(file, sources)}
    return [(flags, kept) for flags, some in every if (kept := [source for source in some if source in wanted])]


def check(flags: list[str], sources: list[Path]) -> bool:
    included = [word for source in sources[:-1] for word in ("-include", str(source), "-Wno-macro-redefined")]
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(sources[-1]), "--"]
    done = subprocess.run([*command, *flags, *included], capture_output=True, text=True)
    if included and "clang-diagnostic-error" in done.stdout:
        print(f"checking {sources[0].parent} file by file", flush=True)
        return all([check(flags, [source]) for source in sources])
    if done.returncode != 0:
        print(done.stdout, done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    every = batches(Path(sys.argv[1]))
    chosen = narrowed(every, [Path(name).resolve() for name in sys.argv[2:]]) if sys.argv[2:] else every
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda batch: check(*batch), chosen))
    return 0 if every and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
