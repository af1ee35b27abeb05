#!/usr/bin/env bash
# usage: scripts/check_compatibility.sh [BUILD_FOLDER]
# Checks the promise of docs/install.md: what worked with release 0.1 still does. It installs this build, takes that
# release's examples, clients, Python tests, documented code and data from the history, and runs them unchanged.
# A folder that is given must have the command and the Python package built.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

release=8b1ff33
# That release's tests which allow for no addition. They must fail, and no others.
outdated=(
  test_json_is_alone_on_standard_output                         # The report has gained the key "structure".
  test_the_help_gives_each_family_and_its_true_size             # The help lists more families.
  test_other_models_are_refused                                 # A side inequality is accepted.
  test_text_and_binary_files_with_constants_in_their_conditions # A .sol file has duals.
)

install_packages "${build_packages[@]}" "${test_packages[@]}" "${client_packages[@]}" git
python_environment modeller "$python_modeller"
if (($# == 0)); then
  use_python_binder
  configure -DPERPEND_BUILD_APPS=ON "${python_options[@]}"
  build_target perpend_command
  build_target perpend_python
fi
built=$(realpath -e "${1:-$build}")

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
prefix=$scratch/prefix
for part in perpend python; do cmake --install "$built" --prefix "$prefix" --component "$part" >/dev/null; done
cp -r "$root/lib/python/perpend" "$prefix"
mkdir old
git -C "$root" archive "$release" | tar -x -C old
export OPENBLAS_NUM_THREADS=1

failed=()
# Runs the rest of the arguments under the name $1, and shows their output if they fail.
check() {
  if "${@:2}" >log 2>&1; then
    echo "passed: $1"
  else
    cat log
    failed+=("$1")
  fi
}

cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.22)
project(old_programs CXX Fortran)
find_package(perpend 0.1 REQUIRED)
link_libraries(perpend::perpend)
file(GLOB sources old/apps/examples/*.cpp old/tests/client/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
endforeach()
add_executable(fortran prefix/include/perpend/perpend.f90 old/tests/client/fortran.f90)
END
cmake -B programs -DCMAKE_PREFIX_PATH="$prefix" --log-level=WARNING >/dev/null
cmake --build programs --parallel "$(job_count)" >/dev/null
for example in old/apps/examples/*.cpp; do check "$example" "programs/$(basename "$example" .cpp)"; done
check "the C++ client" programs/client files
check "the Fortran client" programs/fortran

solves() { "$prefix/bin/perpend" solve "$1" --output x.mtx && "$prefix/bin/perpend" check "$1" x.mtx; }
for folder in old/data/*/; do check "$folder" solves "$folder"; done

# The tests of installing and of scripts are left out, since they would test the old tree's own files.
python_tests() {
  env -C old/tests PYTHONPATH="$prefix" PERPEND="$prefix/bin/perpend" CI=true \
    PERPEND_LIBRARY="$(find "$prefix" -name libperpend.so)" \
    PERPEND_COMPILER="g++ -std=c++20 -I$prefix/include $(pkg-config --cflags eigen3)" \
    "$build/modeller/bin/python" -B -m unittest python.{inputs,solving,threads}_test \
    {ampl,command,command_process,docs,papers,pyomo,scaling}_test 2>&1 | tee report || true
  grep -E '^Ran [1-9]' report &&
    diff <(sed -nE 's/^(FAIL|ERROR): (\w+).*/\2/p' report | sort -u) <(printf '%s\n' "${outdated[@]}" | sort)
}
check "the Python tests, but for ${#outdated[@]} that are outdated" python_tests
grep -E '^Ran ' report

if ((${#failed[@]})); then
  printf 'Failed: %s\n' "${failed[@]}" >&2
  exit 1
fi
echo "All passed."
