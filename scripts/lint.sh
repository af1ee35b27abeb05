#!/usr/bin/env bash
# usage: scripts/lint.sh [FILES...]
# Runs clang-format and clang-tidy on C++, ruff and mypy on Python, and shellcheck on shell scripts: on the given files
# (headers too must be named), or else on all of the project's.
#
# clang-tidy spends most of its time parsing Eigen's headers, so files with the same flags are checked as one translation
# unit. Hence keep file-local names distinct within a target, and leave no macro defined at the end of a source file.
# A clash of names is no error: the later file moves to a unit of its own, and the first unit is checked twice.
set -euo pipefail
source "$(dirname "$0")/setup.sh"

files=()
for file in "$@"; do files+=("$(realpath -e "$file")"); done
cd "$root"
install_packages "${build_packages[@]}" "${lint_packages[@]}" "${petsc_packages[@]}" "${octave_packages[@]}" \
  "${benchmark_packages[@]}"
if (($# == 0)); then
  listed=$(git ls-files --cached --others --exclude-standard)
  while read -r file; do [[ ! -f $file ]] || files+=("$root/$file"); done <<<"$listed"
fi

formatted=() cpp=() python=() typed=() shell=()
for file in "${files[@]}"; do
  case $file in
    *.cpp | *.hpp) formatted+=("$file") cpp+=("$file") ;;
    *.c | *.h) formatted+=("$file") ;;
    "$root"/tests/*.py) python+=("$file") ;;
    *.py | *.pyi) python+=("$file") typed+=("$file") ;;
    *.sh | */.ci/run) shell+=("$file") ;;
  esac
done

failed=()
lint() { "$@" || failed+=("$1"); }

((${#formatted[@]} == 0)) || lint clang-format-19 --dry-run --Werror "${formatted[@]}"
((${#shell[@]} == 0)) || lint shellcheck --external-sources --source-path=scripts "${shell[@]}"
if ((${#python[@]})); then
  use_python_linters
  lint ruff check --quiet "${python[@]}"
  lint ruff format --quiet --diff "${python[@]}"
  ((${#typed[@]} == 0)) || lint mypy --no-error-summary "${typed[@]}"
fi
if ((${#cpp[@]})); then
  # Afresh, to find the packages installed above.
  python_options=()
  [[ ${cpp[*]} != */lib/python/* ]] || use_python_binder
  if [[ -f $build/compile_commands.json ]]; then
    cmake "$build" "${python_options[@]}" >/dev/null
  else
    configure -DPERPEND_WITH_PETSC=ON "${python_options[@]}"
  fi
  lint scripts/clang_tidy.py "$build" "${cpp[@]}"
fi

if ((${#failed[@]})); then
  echo "Lint failed: ${failed[*]}" >&2
  exit 1
fi
echo "Lint passed."
