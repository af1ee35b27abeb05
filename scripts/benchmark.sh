#!/usr/bin/env bash
# usage: scripts/benchmark.sh [--sections NAME...] [--repetitions K] [--folders FOLDER] [--programs FOLDER]
#                             [--baseline COMMAND] [--csv FILE] [--small]
# Installs the peers, builds, and measures them and Perpend on the same problems. --help lists the sections.
# It needs Linux and an otherwise idle machine, and takes ten to fifteen minutes. The tables come out in Markdown.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

if [[ " $* " != *" --help "* && " $* " != *" -h "* ]]; then
  {
    install_packages "${build_packages[@]}" "${test_packages[@]}" "${benchmark_packages[@]}" "${plot_packages[@]}"
    install_petsc
    python_environment piqp "$python_peer"
    configure -DPERPEND_BUILD_APPS=ON -DPERPEND_WITH_PETSC=ON
    build_target perpend_benchmark
  } >&2
fi
exec "$(system_python)" -B "$root/scripts/benchmark/benchmark.py" --build "$build" "$@"
