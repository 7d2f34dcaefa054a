"""Run clang-tidy on every source file of a build:  tidy.py BUILD_FOLDER

Most of its time goes into Trilinos's headers, so the files of a folder that have the same flags are
checked as one. If that fails, perhaps only because private names clash, they are checked one by one.
"""
import json
import os
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def stands_alone(source: Path) -> bool:
    text = source.read_text()
    return "foreach_target.h" in text or "int main(" in text


def batches(build: Path) -> list[tuple[list[str], list[Path]]]:
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        if build.resolve() in source.parents:  # The build has written it.
            continue
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words[1:words.index("-o")] if not word.startswith(("-O", "-fno-gnu-")))
        groups[flags, source if stands_alone(source) else source.parent].append(source)
    # The tests take longest, so they go first.
    return [(list(flags), sources) for (flags, _), sources in reversed(groups.items())]


def check(flags: list[str], sources: list[Path]) -> bool:
    included = [word for source in sources[:-1] for word in ("-include", str(source), "-Wno-macro-redefined")]
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(sources[-1]), "--"]
    done = subprocess.run([*command, *flags, *included], capture_output=True, text=True)
    if done.returncode != 0 and included:
        print(f"checking {sources[0].parent} file by file", flush=True)
        return all([check(flags, [source]) for source in sources])
    if done.returncode != 0:
        print(done.stdout, done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda batch: check(*batch), batches(Path(sys.argv[1]))))
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
