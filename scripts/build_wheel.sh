#!/usr/bin/env bash
# usage: scripts/build_wheel.sh [FOLDER]
# Builds a wheel that carries its own SuiteSparse and BLAS, with their licence notices, into FOLDER or else dist/.
# It needs Debian or Ubuntu, whose packages supply the libraries and the notices. docs/python.md says where it runs.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

if ! has_apt; then
  echo "The notices come from Debian's packages. Elsewhere 'pip wheel .' makes a wheel that carries no libraries." >&2
  exit 2
fi
folder=${1:-$root/dist}
install_packages "${build_packages[@]}" "${python_packages[@]}"
python_environment wheel "$python_binder" "${python_wheel_tools[@]}"
PATH=$build/wheel/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) pip wheel --quiet --no-deps --no-build-isolation -w "$scratch/plain" "$root"
auditwheel repair --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl
for kind in plain repaired; do wheel unpack --dest "$scratch/$kind" "$scratch/$kind"/*.whl >/dev/null; done
python -B "$root/scripts/wheel_notices.py" "$scratch"/plain/*/ "$scratch"/repaired/*/
mkdir -p "$folder"
wheel pack --dest-dir "$folder" "$scratch"/repaired/*/
