#!/usr/bin/env bash
# usage: scripts/sanitize.sh [DOCTEST_ARGUMENTS...]
# Runs the library's tests under AddressSanitizer and UndefinedBehaviorSanitizer, with Eigen's assertions on.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${fuzz_packages[@]}"
build=$root/build-sanitize
configure -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_COMPILER=clang++-19 -DPERPEND_WITH_PETSC=OFF \
  -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
build_target perpend_tests
"$build/tests/perpend_tests" "$@"
