"""Measures Perpend and its peers on the same problems, and prints Markdown tables of medians."""

import argparse
import os
import re
import sys
import time
from pathlib import Path

import against_peers
import contact
import control
import friction
import on_its_own
import plug_in
import programs
import through_command
from measuring import Bench
from tables import Report

SECTIONS = {
    section.__name__: section
    for section in (
        against_peers.large,
        against_peers.retuned,
        against_peers.linear,
        against_peers.irregular,
        against_peers.geometric,
        against_peers.small,
        against_peers.folders,
        through_command.fresh,
        through_command.baseline,
        contact.contact,
        control.control,
        friction.friction,
        friction.sheared,
        programs.programs,
        programs.mpc,
        on_its_own.growth,
        on_its_own.sweep,
        on_its_own.threads,
        on_its_own.warm,
        on_its_own.put,
        plug_in.ranks,
        plug_in.distributed,
        plug_in.surface,
        plug_in.elasticity,
    )
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark.sh",
        description=__doc__,
        epilog="sections:\n" + "\n".join(f"  {name:13}{section.__doc__}" for name, section in SECTIONS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--sections", nargs="+", choices=SECTIONS, default=SECTIONS, metavar="NAME", help="default: all"
    )
    parser.add_argument("--repetitions", type=int, default=3, metavar="K", help="runs for each median (default: 3)")
    parser.add_argument(
        "--folders", type=Path, metavar="FOLDER", help="a folder of problem folders, with x >= 0 or friction"
    )
    parser.add_argument("--programs", type=Path, metavar="FOLDER", help="a folder of QPs' optimality conditions")
    parser.add_argument("--baseline", type=Path, metavar="COMMAND", help="the perpend command of another build")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="gets every run (default: build/benchmark.csv)")
    parser.add_argument("--small", action="store_true", help="a quick check at sizes for which no target is meant")
    arguments = parser.parse_args()
    arguments.csv = arguments.csv or arguments.build / "benchmark.csv"
    if arguments.repetitions < 1:
        parser.error("--repetitions must be at least 1")
    for folder in arguments.folders, arguments.programs:
        if folder and not any(folder.glob("*/[MW].mtx")):
            parser.error(f"{folder} holds no problem folders")
    if arguments.baseline and not (arguments.baseline.is_file() and os.access(arguments.baseline, os.X_OK)):
        parser.error(f"{arguments.baseline} is not a command that can be run")
    if arguments.csv.is_dir() or not os.access(arguments.csv.parent, os.W_OK):
        parser.error(f"cannot write {arguments.csv}")
    return arguments


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}"


def main() -> int:
    arguments = parse_arguments()
    paths = (path and path.resolve() for path in (arguments.folders, arguments.programs, arguments.baseline))
    bench = Bench(arguments.build.resolve(), arguments.repetitions, arguments.small, *paths)
    report = Report()
    start = time.monotonic()
    print(f"Medians of {bench.repetitions} on {machine()}, at one thread unless stated. MB is the process's peak.")
    try:
        for bench.section in arguments.sections:
            SECTIONS[bench.section](bench, report)
    except KeyboardInterrupt:
        return 130
    finally:
        if bench.runs:
            bench.write_csv(arguments.csv)
    report.summarize()
    print(f"Took {time.monotonic() - start:.0f} s. Every run is in {arguments.csv}.", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
