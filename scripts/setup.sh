# shellcheck shell=bash
# Sourced by the other scripts: the one list of packages, and the steps that install them and build.
# shellcheck disable=SC2034  # The scripts that source this file use its variables.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# Debian's and Ubuntu's names.
build_packages=(g++ cmake make libeigen3-dev libsuitesparse-dev libopenblas-dev libboost-program-options-dev libfmt-dev
  nlohmann-json3-dev libamplsolver-dev libfclib-dev doctest-dev)
test_packages=(python3 python3-numpy python3-scipy)
client_packages=(pkg-config gfortran clang-19)
python_packages=(python3-dev python3-venv python3-numpy python3-scipy)
lint_packages=(git clang-19 clang-format-19 clang-tidy-22 libomp-19-dev shellcheck python3 python3-venv)
petsc_packages=(libpetsc-real-dev openmpi-bin pkg-config)
octave_packages=(octave-dev)
benchmark_packages=(libsiconos-numerics-dev time python3-venv)
plot_packages=(python3-matplotlib)
fuzz_packages=(clang-19 libclang-rt-19-dev libomp-19-dev)
libcxx_packages=(clang-19 libc++-19-dev libc++abi-19-dev libomp-19-dev libfast-float-dev pkg-config)
cross_packages=(g++-mingw-w64-x86-64-posix libfast-float-dev ninja-build python3-venv)
python_cross_compiler=ziglang==0.17.0
python_wheel_tools=(auditwheel==6.8.2 patchelf==0.19.3.0 scikit-build-core==1.1.2 wheel==0.48.0)
python_binder=nanobind==3.1.0
python_modeller=pyomo==6.11.0
python_peer=piqp==0.6.4
python_linters=(ruff==0.17.7 mypy==2.4.1)

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# Installs those of the given packages that are missing. Without apt it names them and goes on.
install_packages() {
  if ! has_apt; then
    echo "This system has no apt. If a step below fails, install its equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. Run as root: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  # One unreachable source fails the update, though the others may well have the packages.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# Debian has the examples' version in their package's name.
install_petsc() {
  install_packages "${petsc_packages[@]}"
  install_packages "libpetsc$(pkg-config --modversion PETSc | cut -d. -f1,2)-dev-examples"
}

# A compiler takes up to 1.5 GB on Eigen's templates, so memory limits the jobs as cores do.
job_count() {
  local cores kilobytes jobs
  cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  if [[ -r /proc/meminfo ]]; then
    kilobytes=$(awk '/^MemAvailable/ { print $2 }' /proc/meminfo)
  else
    kilobytes=$(sysctl -n hw.memsize 2>/dev/null | awk '{ printf "%d", $1 / 1024 }' || true)
  fi
  jobs=$((${kilobytes:-cores * 1500000} / 1500000))
  echo $((jobs < 1 ? 1 : jobs < cores ? jobs : cores))
}

# Arguments go to CMake.
configure() {
  cmake -S "$root" -B "$build" -DCMAKE_BUILD_TYPE=Release --log-level=WARNING "$@"
}

build_target() {
  cmake --build "$build" --parallel "$(job_count)" --target "$1"
}

# The one that sees apt's python3-* packages.
system_python() {
  if [[ -x /usr/bin/python3 ]]; then echo /usr/bin/python3; else echo python3; fi
}

# Makes the virtual environment build/$1, with the system's packages and the pinned ones that follow.
python_environment() {
  local environment=$build/$1
  shift
  [[ $(cat "$environment/versions" 2>/dev/null) != "$*" ]] || return 0
  echo "Installing $* into $environment" >&2
  "$(system_python)" -m venv --clear --system-site-packages "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check --ignore-installed "$@"
  echo "$*" >"$environment/versions"
}

# Puts the pinned ruff and mypy on the PATH.
use_python_linters() {
  python_environment linters "${python_linters[@]}"
  PATH=$build/linters/bin:$PATH
}

# Installs what the Python package's build needs, and sets python_options to the CMake arguments that turn it on.
use_python_binder() {
  install_packages "${python_packages[@]}"
  python_environment binder "$python_binder"
  python_options=(-DPERPEND_BUILD_PYTHON=ON -DPython_EXECUTABLE="$build/binder/bin/python")
}
