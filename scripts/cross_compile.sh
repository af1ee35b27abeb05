#!/usr/bin/env bash
# usage: scripts/cross_compile.sh [windows] [macos]
# Compiles for each of these systems, or for both:
#   windows  the library, with MinGW-w64's GCC
#   macos    the library and the command, with the Clang, libc++ and macOS headers that Zig carries
# Nothing is linked or run, since this machine has the dependencies' headers but not their libraries for those systems.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${cross_packages[@]}"
cross=$root/build-cross

# The portable headers alone, without this system's own beside them.
mkdir -p "$cross/include" "$cross/packages"
ln -sf /usr/include/{boost,doctest,fast_float,fmt,nlohmann,suitesparse/*.h} "$cross/include"

# A CMake package $1 of any version, whose target $2 has no library.
stand_in() {
  mkdir -p "$cross/packages/$1"
  echo "add_library($2 INTERFACE IMPORTED)" >"$cross/packages/$1/$1Config.cmake"
  echo "set(PACKAGE_VERSION_COMPATIBLE TRUE)" >"$cross/packages/$1/$1ConfigVersion.cmake"
  stand_ins+=("-D$1_DIR=$cross/packages/$1")
}
stand_ins=(-DBLAS_LIBRARIES=none -DLAPACK_LIBRARIES=none)
for part in AMD CAMD CHOLMOD UMFPACK; do stand_in "$part" "SuiteSparse::$part"; done
stand_in Boost Boost::program_options
stand_in doctest doctest::doctest
stand_in fmt fmt::fmt
stand_in nlohmann_json nlohmann_json::nlohmann_json

# Compiles the target $2 for the system $1. The other arguments go to CMake.
compile_for() {
  local build=$cross/$1
  configure -G Ninja -DCMAKE_SYSTEM_NAME="$1" -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY "${stand_ins[@]}" \
    -DCMAKE_CXX_FLAGS="-isystem '$cross/include'" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=-O0 \
    -DCMAKE_CXX_LINKER_LAUNCHER=true -DPERPEND_FAST_FLOAT_INCLUDE_DIR="$cross/include" \
    -DEigen3_DIR=/usr/share/eigen3/cmake -DPERPEND_WITH_{AMPL,FCLIB,OCTAVE,PETSC}=OFF -DPERPEND_INSTALL=OFF \
    -DPERPEND_WARNINGS_AS_ERRORS=OFF --no-warn-unused-cli "${@:3}"
  build_target "$2"
}

check_windows() {
  compile_for Windows perpend -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-posix \
    -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix
}

# Apple's Clang has no OpenMP, and this one no precompiled headers.
check_macos() {
  python_environment zig "$python_cross_compiler"
  local zig driver
  zig=$("$build/zig/bin/python" -c 'import ziglang; print(ziglang.__path__[0])')/zig
  # Without -c, Zig would build libc++ to link CMake's first test. Debian 12's Boost needs the macro.
  local flags="-c -target aarch64-macos.13.3 -g0 -fno-sanitize=undefined"
  flags+=" -D_LIBCPP_ENABLE_CXX17_REMOVED_UNARY_BINARY_FUNCTION"
  for driver in cc c++; do
    printf '#!/bin/sh\nexec "%s" %s %s "$@"\n' "$zig" "$driver" "$flags" >"$cross/zig-$driver"
    chmod +x "$cross/zig-$driver"
  done
  export ZIG_GLOBAL_CACHE_DIR=$cross/zig-cache ZIG_LOCAL_CACHE_DIR=$cross/zig-cache
  compile_for Darwin perpend_command -DCMAKE_C_COMPILER="$cross/zig-cc" -DCMAKE_CXX_COMPILER="$cross/zig-c++" \
    -DCMAKE_SYSTEM_PROCESSOR=arm64 -DCMAKE_INSTALL_NAME_TOOL=true -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON \
    -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
}

(($#)) || set -- windows macos
for system in "$@"; do
  if [[ ! $system =~ ^(windows|macos)$ ]]; then
    echo "Unknown system '$system'; choose from windows, macos" >&2
    exit 2
  fi
  echo "== $system"
  "check_$system"
done
echo "All compiled."
