#!/usr/bin/env bash
# usage: scripts/test.sh [CTEST_ARGUMENTS...]
# Installs what is missing, builds everything, and runs the tests. With CI set, warnings are errors, and the Python
# package, the PETSc plug-in, the MEX function, the clients in Clang and Fortran, Pyomo models and plots are tested too.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${test_packages[@]}"
# Where the packages cannot be installed, a part that lacks one is left out.
options=(-DPERPEND_BUILD_APPS=ON -DPERPEND_BUILD_TESTS=ON)
if has_apt; then options+=(-DPERPEND_REQUIRE_ALL_TESTS=ON); fi
if [[ -n ${CI:-} ]]; then
  install_packages "${client_packages[@]}" "${plot_packages[@]}" "${octave_packages[@]}"
  install_petsc
  use_python_binder
  python_environment modeller "$python_modeller"
  options+=(-DPERPEND_WARNINGS_AS_ERRORS=ON -DPERPEND_WITH_PETSC=ON -DPERPEND_REQUIRE_PETSC_TESTS=ON
    -DPERPEND_WITH_OCTAVE=ON -DPERPEND_REQUIRE_OCTAVE_TESTS=ON
    -DPERPEND_TEST_PYTHON="$build/modeller/bin/python" "${python_options[@]}")
fi
configure "${options[@]}"
build_target all
# Tests run side by side, and threads of the BLAS would spin while they wait for a core.
export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}
ctest --test-dir "$build" --parallel "$(job_count)" --output-on-failure --no-tests=error --timeout 600 "$@"
