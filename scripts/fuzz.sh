#!/usr/bin/env bash
# usage: scripts/fuzz.sh [SECONDS [LIBFUZZER_ARGUMENTS...]]
# Fuzzes the file readers under AddressSanitizer and UndefinedBehaviorSanitizer, within 1 GB; ten minutes by default.
# The corpus, and any input that fails, are kept in build-fuzz/.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

build=$root/build-fuzz
install_packages "${build_packages[@]}" "${fuzz_packages[@]}"
configure -DCMAKE_CXX_COMPILER=clang++-19 -DPERPEND_BUILD_FUZZER=ON -DPERPEND_BUILD_APPS=OFF -DPERPEND_BUILD_TESTS=OFF \
  -DCMAKE_CXX_FLAGS_RELEASE="-O1 -gline-tables-only"
build_target perpend_fuzz_readers

cd "$build"
mkdir -p corpus
./tests/fuzz/perpend_fuzz_readers -max_total_time="${1:-600}" -rss_limit_mb=1024 -malloc_limit_mb=256 -timeout=30 \
  -max_len=2048 -dict="$root/tests/fuzz/readers.dict" "${@:2}" corpus "$root/tests/fuzz/seeds"
