#!/usr/bin/env python3
"""Runs clang-tidy on C++ files, many to a translation unit. scripts/lint.sh calls this and says why."""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES_A_UNIT = 230
# From version 22 on, its checks pass over system headers, which makes it five times as fast.
CLANG_TIDY = "clang-tidy-22"
# Debian installs omp.h for one version of Clang at a time, and the other scripts use 19.
OPENMP_HEADERS = "/usr/lib/llvm-19/lib/clang/19/include"

Flags = tuple[str, ...]


def parsing_flags(command: str) -> Flags:
    """The part of a compile command that bears on parsing, less the compiler's own precompiled header."""
    words = shlex.split(command.replace(" -isystem ", " -isystem"))
    return tuple(word for word in words if word.startswith(("-I", "-isystem", "-D", "-std=", "-fopenmp")))


def merged(groups: dict[Flags, list[Path]]) -> dict[Flags, list[Path]]:
    """A group joins the smallest one that has all its flags, ahead of that one's files and so of their macros."""
    for flags in sorted(groups, key=len):
        hosts = [other for other in groups if other != flags and set(flags) <= set(other)]
        if hosts:
            groups[min(hosts, key=len)][:0] = groups.pop(flags)
    return groups


def sources_of(unit: Path) -> list[Path]:
    """A unity build lists its own files, which include the sources."""
    if unit.parent.name != "Unity":
        return [unit.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.+)"', unit.read_text(encoding="utf-8"))]


def group_by_flags(files: list[Path], build: Path) -> dict[Flags, list[Path]]:
    """A header, or a source that this build leaves out, takes the flags of the nearest source."""
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {source: entry["command"] for entry in entries for source in sources_of(Path(entry["file"]))}

    def nearness(source: Path, file: Path) -> tuple[bool, int, int]:
        return source == file, len(Path(os.path.commonpath([source, file])).parts), -len(source.parts)

    groups = defaultdict(list)
    for file in sorted(files):
        nearest = max(commands, key=lambda source: nearness(source, file))
        groups[parsing_flags(commands[nearest])].append(file)
    return merged(groups)


@contextmanager
def unit_of(files: list[Path]) -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        for number, file in enumerate(files):
            if "int main(" in file.read_text(encoding="utf-8"):  # Programs share a unit too.
                unit.write(f"#define main main{number}  // NOLINT\n")
            unit.write(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n#undef main\n')
        unit.flush()
        yield unit.name


def clashing(files: list[Path], findings: str) -> list[Path]:
    """The files that do not compile after the others, as when two define the same file-local name."""
    errors = re.findall(r"^(.+?):\d+:\d+: error: .*\[clang-diagnostic-error\]$", findings, re.MULTILINE)
    blamed = [file for file in files if str(file) in errors]
    return blamed if 0 < len(blamed) < len(files) else files[len(files) // 2 :]


def tidy(files: list[Path], flags: Flags, reported: str) -> str:
    """Returns the findings in the files whose paths match `reported`."""
    with unit_of(files) as unit:
        options = ["--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter={reported}"]
        words = [CLANG_TIDY, *options, unit, "--", "-w", *flags, f"-idirafter{OPENMP_HEADERS}"]
        run = subprocess.run(words, capture_output=True, text=True)
    if len(files) > 1 and "[clang-diagnostic-error]" in run.stdout:
        apart = clashing(files, run.stdout)
        return tidy([file for file in files if file not in apart], flags, reported) + tidy(apart, flags, reported)
    return "" if run.returncode == 0 else run.stdout or f"clang-tidy failed on {files[0]}:\n{run.stderr}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder with compile_commands.json")
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    files = [file.resolve() for file in arguments.files]
    # Include paths spell one header in several ways, so only its end is matched.
    reported = "|".join(re.escape(f"{file.parent.name}/{file.name}") + "$" for file in files)

    units = []
    for flags, group in group_by_flags(files, arguments.build).items():
        units += [(group[i : i + FILES_A_UNIT], flags) for i in range(0, len(group), FILES_A_UNIT)]
    units.sort(key=lambda unit: -len(unit[0]))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        findings = "".join(pool.map(lambda unit: tidy(unit[0], unit[1], reported), units))
    # Every unit that includes a header repeats its findings.
    print("".join(dict.fromkeys(re.split(r"(?m)^(?=\S+: error: )", findings))), end="")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
