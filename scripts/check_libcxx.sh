#!/usr/bin/env bash
# Builds the library with Clang and libc++, as on macOS, installs it, and runs the client of tests/client on it.
# Nothing is optimized, to save time.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${libcxx_packages[@]}"
build=$root/build-libcxx
configure -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_CXX_FLAGS=-stdlib=libc++ \
  -DCMAKE_CXX_FLAGS_RELEASE=-O0 -DPERPEND_BUILD_APPS=OFF -DPERPEND_BUILD_TESTS=OFF \
  -DPERPEND_WITH_PETSC=OFF -DPERPEND_WITH_OCTAVE=OFF -DCMAKE_INSTALL_PREFIX="$build/prefix" \
  -DCMAKE_INSTALL_LIBDIR=lib
build_target perpend
cmake --install "$build" --component perpend >/dev/null

cd "$build"
read -ra flags < <(PKG_CONFIG_PATH=$build/prefix/lib/pkgconfig pkg-config --cflags --libs perpend)
clang++-19 -std=c++20 -stdlib=libc++ "$root/tests/client/client.cpp" "${flags[@]}" -o client
needed=$(readelf --dynamic prefix/lib/libperpend.so)
if [[ $needed != *libc++.so* || $needed == *libstdc++* ]]; then
  echo "The library is not linked to libc++ alone: $needed" >&2
  exit 1
fi
./client scratch
echo "The client passed on Clang and libc++."
