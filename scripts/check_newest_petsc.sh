#!/usr/bin/env bash
# usage: scripts/check_newest_petsc.sh [VERSION]
# Builds the plug-in against the newest PETSc on PyPI, or the given one, and runs its tests. PETSc is compiled once, into
# build/newest-petsc, which takes some fifteen minutes of one core. Delete that folder to get a later release.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${python_packages[@]}" libopenmpi-dev openmpi-bin pkg-config
set -a
# shellcheck source=/dev/null
source "$root/scripts/local_mpi.env"
set +a

# Unoptimized, for the quickest build. It also has what Debian's lacks: argument checks, 64-bit indices and no hypre.
PETSC_CONFIGURE_OPTIONS="--with-fc=0 --with-cxx=0 --with-x=0 --with-debugging=1 COPTFLAGS=-O0 \
--with-64-bit-indices=1 --with-make-np=$(job_count)"
export PETSC_CONFIGURE_OPTIONS
python_environment newest-petsc "petsc${1:+==$1}"
folder=$build/newest-petsc
petsc=$("$folder/bin/python" -m petsc --prefix)
export PKG_CONFIG_PATH=$petsc/lib/pkgconfig
version=$(pkg-config --modversion PETSc)

# The installed package leaves out the tutorials.
tutorial=petsc-$version/src/snes/tutorials/ex9.c
if [[ ! -f $folder/$tutorial ]]; then
  "$folder/bin/pip" download --quiet --disable-pip-version-check --no-deps --no-binary petsc -d "$folder" "petsc==$version"
  tar -xf "$folder/petsc-$version.tar.gz" -C "$folder" "$tutorial"
fi

build=$folder/build
configure -DPERPEND_WITH_PETSC=ON -DPERPEND_REQUIRE_PETSC_TESTS=ON -DPERPEND_WARNINGS_AS_ERRORS=ON \
  -DPERPEND_PETSC_EX9="$folder/$tutorial"
build_target perpend_petsc_tests
ldd "$build/libperpend_petsc.so" | grep -F "$petsc"
ctest --test-dir "$build" --output-on-failure --no-tests=error -R '^petsc'
echo "The plug-in passes its tests on PETSc $version."
