#!/usr/bin/env bash
# usage: scripts/test.sh [CTEST_ARGUMENTS...]
# Installs what is missing, builds everything, and runs the tests. With CI set, warnings are errors, and the other
# compilers that the tests build clients with are installed too.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${test_packages[@]}"
[[ -z ${CI:-} ]] || install_packages "${client_packages[@]}"
configure -DPERPEND_BUILD_APPS=ON -DPERPEND_BUILD_TESTS=ON -DPERPEND_REQUIRE_ALL_TESTS=ON ${CI:+-DPERPEND_WARNINGS_AS_ERRORS=ON}
build_target all
ctest --test-dir "$build" --parallel "$(job_count)" --output-on-failure --no-tests=error --timeout 600 "$@"
