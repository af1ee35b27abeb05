#!/usr/bin/env bash
# Installs what is missing, builds the command, and solves a small sample and a large obstacle problem.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}"
configure -DPERPEND_BUILD_APPS=ON
build_target perpend_command

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

cd "$root"
show build/perpend solve data/torsion --output build/torsion-x.mtx
show build/perpend check data/torsion build/torsion-x.mtx
show build/perpend generate ball --size 1023 --output build/ball
show build/perpend solve build/ball --output build/ball-x.mtx
