"""A stand-in for the CMake package of another release of Eigen, over the headers that this build uses."""

import re
from pathlib import Path

from support.command import PERPEND

# Eigen 5's rule: a version, or the end of a range, is matched only as far as it is spelt. So 3.4 means from 3.4 to
# below 3.5, and 3.4...5 means from 3.4 to below 6.
VERSION_RULE = r"""
if(PACKAGE_FIND_VERSION_RANGE)
  set(last ${PACKAGE_FIND_VERSION_MAX})
else()
  set(last ${PACKAGE_FIND_VERSION})
endif()
if(PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE FALSE)
elseif(PACKAGE_VERSION VERSION_LESS "${last}")
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
elseif(NOT PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "EXCLUDE" AND "${PACKAGE_VERSION}." MATCHES "^${last}\\.")
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
else()
  set(PACKAGE_VERSION_COMPATIBLE FALSE)
endif()
"""

TARGET = """
if(NOT TARGET Eigen3::Eigen)
  add_library(Eigen3::Eigen INTERFACE IMPORTED)
  target_include_directories(Eigen3::Eigen INTERFACE ${CMAKE_CURRENT_LIST_DIR}/include)
endif()
"""


def stand_in_for_eigen(folder, version):
    """Makes the folder, which is then a value for Eigen3_DIR."""
    cache = (Path(PERPEND).parent / "CMakeCache.txt").read_text()
    real_package = Path(re.search(r"^Eigen3_DIR:\w+=(.*)$", cache, re.MULTILINE)[1])
    folder.mkdir()
    (folder / "include").symlink_to(next(p for up in real_package.parents if (p := up / "include/eigen3").is_dir()))
    (folder / "Eigen3Config.cmake").write_text(TARGET)
    (folder / "Eigen3ConfigVersion.cmake").write_text(f"set(PACKAGE_VERSION {version})" + VERSION_RULE)
    return folder
