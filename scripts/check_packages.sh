#!/usr/bin/env bash
# usage: scripts/check_packages.sh [deb] [fetch] [wheel] [git]
# Takes the last commit by each of these routes, or by all, and solves a problem from the documentation with it:
#   deb    builds the Debian package, installs it on this system, and removes it again
#   fetch  FetchContent from a git URL, with no build type and with Boost hidden
#   wheel  scripts/build_wheel.sh, in a clean environment, where it must load no SuiteSparse or BLAS from the system
#   git    pip install from a git URL, in a clean environment
# Each route compiles the library, which is why CI leaves them out.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${python_packages[@]}" git pkg-config dpkg-dev file
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
CMAKE_BUILD_PARALLEL_LEVEL=$(job_count)
export CMAKE_BUILD_PARALLEL_LEVEL
source=$scratch/source
git clone --quiet "$root" "$source"
git -C "$source" checkout --quiet -B main

# The page's code block number $3 in the language $2.
example() {
  awk -v fence='```'"$2" -v wanted="$3" '/^```/ { on = $0 == fence && ++seen == wanted; next } on' "$source/docs/$1"
}

# Runs the rest of the arguments, whose output must be what the comments in the file $1 promise.
expect_output() {
  "${@:2}" | tee output
  sed -n 's| \*/$||; s/.*prints: //p' "$1" | diff - output
}

# Builds and runs the project in the current folder. Arguments go to CMake.
check_project() {
  example install.md cpp 1 >obstacle.cpp
  cmake -B build --log-level=WARNING "$@" >/dev/null
  cmake --build build >/dev/null
  expect_output obstacle.cpp build/obstacle
}

check_deb() {
  if dpkg-query -W -f '${db:Status-Status}' perpend 2>/dev/null | grep -qx installed; then
    echo "The package perpend is installed. Remove it first, or leave this route out." >&2
    return 1
  fi
  cmake -S "$source" -B "$source/build" -DPERPEND_BUILD_TESTS=OFF --log-level=WARNING >/dev/null
  cmake --build "$source/build" --target perpend_command >/dev/null
  cpack --config "$source/build/CPackConfig.cmake" -B . >/dev/null
  dpkg-deb --field perpend_*.deb Depends | tee depends
  if grep -Ei 'petsc|mpi|python' depends; then return 1; fi
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  trap '"${as_root[@]}" dpkg --purge perpend >/dev/null' EXIT
  "${as_root[@]}" dpkg --install perpend_*.deb >/dev/null
  /usr/bin/perpend solve "$source/data/torsion"
  example install.md cmake 1 >CMakeLists.txt
  check_project
  example c.md c 1 >example.c
  # shellcheck disable=SC2046  # The flags are several words.
  cc example.c $(pkg-config --cflags --libs perpend)
  expect_output example.c ./a.out
}

check_fetch() {
  example install.md cmake 2 >fetch.cmake
  example install.md cmake 1 | sed 's/^find_package.*/include(fetch.cmake)/' >CMakeLists.txt
  check_project -DPERPEND_URL="file://$source" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON --no-warn-unused-cli
  # Only the library is built, and only it is optimized.
  if grep -E '"file": .*/perpend-src/(apps|tests|lib/petsc|lib/python)/' build/compile_commands.json; then return 1; fi
  grep -q -- '-O3 .*/verdict.cpp' build/compile_commands.json
  if grep -- '-O3 .*/obstacle.cpp' build/compile_commands.json; then return 1; fi
}

# Installs $1, and runs the package's tests, which include the documentation's examples.
check_pip() {
  "$(system_python)" -m venv clean
  clean/bin/pip install --quiet "$1"
  clean/bin/pip list 2>/dev/null | grep -Ei '^(perpend|numpy|scipy) '
  test -f clean/lib/python3*/site-packages/perpend/py.typed
  env -u PYTHONPATH -C "$source/tests" "$PWD/clean/bin/python" -B -m unittest python.{friction,inputs,operator,quadratic,solving,threads}_test
}

check_wheel() {
  "$source/scripts/build_wheel.sh" "$PWD"
  check_pip perpend-*.whl
  env -u PYTHONPATH clean/bin/python "$source/tests/python/carried_libraries.py"
}

check_git() { check_pip "git+file://$source"; }

(($#)) || set -- deb fetch wheel git
for route in "$@"; do
  if [[ ! $route =~ ^(deb|fetch|wheel|git)$ ]]; then
    echo "Unknown route '$route'; choose from deb, fetch, wheel, git" >&2
    exit 2
  fi
  echo "== $route"
  mkdir -p "$scratch/$route"
  (
    cd "$scratch/$route"
    "check_$route"
  )
done
echo "All passed."
