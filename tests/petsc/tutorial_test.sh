#!/usr/bin/env bash
# usage: tutorial_test.sh MPIEXEC EX9 PLUG_IN
# PETSc's obstacle tutorial, unchanged, with the plug-in loaded at run time: the same error as with its own solver, in
# a few steps.
set -euo pipefail
mpiexec=$1 ex9=$2 plug_in=$3

expected=$("$mpiexec" -n 1 "$ex9" -da_refine 5 -pc_type lu)
echo "$expected"
check() {
  local output
  output=$("$mpiexec" -n "$1" "$ex9" -dll_append "$plug_in" -snes_type perpend -snes_converged_reason "${@:2}")
  echo "$output"
  [[ $output == *"$expected" && $output == *"CONVERGED_FNORM_RELATIVE iterations "[1-6]?errors* ]]
}
for ranks in 1 2 4; do check $ranks -da_refine 5; done
check 2 -da_refine 3 -snes_grid_sequence 2
check 2 -da_refine 5 -snes_fd_color
