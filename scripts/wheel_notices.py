"""Adds to an unpacked wheel the licence notices of all that it carries. scripts/build_wheel.sh calls this."""

import argparse
import importlib.metadata
import re
import shutil
import subprocess
from pathlib import Path

HEADER_PACKAGES = ["libeigen3-dev"]
COMMON_LICENCES = Path("/usr/share/common-licenses")

PREFACE = """\
This wheel carries the following, each under the terms in its folder here. Some are under the GNU General Public
License, which therefore governs the wheel as a whole. Perpend's own source stays under LICENSE.

Whoever passes the wheel on must keep these notices, and give the source of Perpend and of each package below, or a
written offer of it. On the system that built the wheel, `apt-get source NAME=VERSION` fetches a package's source.
The full licences that the notices refer to are in common-licenses/.

UMFPACK is Copyright (c) Timothy A. Davis, and is used by permission. It is available at http://www.suitesparse.com.

"""


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, text=True, stdout=subprocess.PIPE).stdout


def package_of(library: Path) -> str:
    """The package database may know a file of /usr/lib by its older name in /lib."""
    for name in (str(library), str(library).removeprefix("/usr")):
        search = subprocess.run(["dpkg-query", "--search", name], text=True, capture_output=True)
        if search.returncode == 0:
            return search.stdout.split(":")[0]
    raise SystemExit(f"{library} belongs to no package, so its licence is unknown")


def carried_libraries(plain: Path, repaired: Path) -> dict[str, str]:
    """The package of each library that auditwheel copied. It puts a hash into each one's name."""
    loaded = re.findall(r"=> (/\S+)", output_of("ldd", *plain.glob("perpend/_core*.so")))
    originals = {path.name: path for path in (Path(name).resolve() for name in loaded)}
    packages = {}
    for copy in sorted((repaired / "perpend.libs").iterdir()):
        name = re.sub(r"(-[0-9a-f]{8})+(?=\.)", "", copy.name)
        if name not in originals:
            raise SystemExit(f"Cannot tell where {copy.name} came from, so its licence is unknown")
        packages[f"perpend.libs/{copy.name}"] = package_of(originals[name])
    return packages


def copy_into(folder: Path, file: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, folder / file.name)


def add_package(package: str, licences: Path) -> str:
    """Copies a Debian package's notice and the licences that it refers to. Returns the package's source."""
    notice = Path("/usr/share/doc") / package / "copyright"
    copy_into(licences / package, notice)
    for name in re.findall(rf"{COMMON_LICENCES}/([\w.+-]*\w)", notice.read_text(encoding="utf-8")):
        if (COMMON_LICENCES / name).exists():
            copy_into(licences / COMMON_LICENCES.name, COMMON_LICENCES / name)
    return output_of("dpkg-query", "--show", "--showformat=${source:Package}=${source:Version}\n", package).split()[0]


def add_nanobind(licences: Path) -> str:
    """The hash map that nanobind includes has its notice at the top of its header."""
    nanobind = importlib.metadata.distribution("nanobind")
    files = {file.name: Path(str(file.locate())) for file in nanobind.files or []}
    copy_into(licences / "nanobind", files["LICENSE"])
    header = files["robin_map.h"].read_text(encoding="utf-8")
    (licences / "nanobind" / "robin_map").write_text(header[: header.index("*/") + 3], encoding="utf-8")
    return f"nanobind {nanobind.version}, from PyPI"


def declare(licences: Path, metadata: Path) -> None:
    """Lists the notices in the metadata, whose licence expression no longer covers all that the wheel holds."""
    fields, description = metadata.read_text(encoding="utf-8").split("\n\n", 1)
    kept = [line for line in fields.splitlines() if not line.startswith("License-")]
    kept.append("License: GPL-3.0-or-later as a whole; see NOTICE among the licence files")
    kept += [f"License-File: {file.relative_to(licences)}" for file in sorted(licences.rglob("*")) if file.is_file()]
    metadata.write_text("\n".join(kept) + "\n\n" + description, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plain", type=Path, help="the wheel before auditwheel, unpacked")
    parser.add_argument("repaired", type=Path, help="the wheel after auditwheel, unpacked")
    arguments = parser.parse_args()
    (info,) = arguments.repaired.glob("*.dist-info")
    licences = info / "licenses"

    parts = [*carried_libraries(arguments.plain, arguments.repaired).items()]
    parts += [("compiled into perpend/_core", package) for package in HEADER_PACKAGES]
    lines = [f"{part}: {package}/, from {add_package(package, licences)}\n" for part, package in parts]
    lines.append(f"compiled into perpend/_core: nanobind/, from {add_nanobind(licences)}\n")
    (licences / "NOTICE").write_text(PREFACE + "".join(lines), encoding="utf-8")
    declare(licences, info / "METADATA")


if __name__ == "__main__":
    main()
