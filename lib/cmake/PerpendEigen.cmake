# Provides Eigen3::Eigen, for the build and for the installed package, or sets perpend_eigen_fault. No version is asked
# for, since Eigen 5 refuses a request for 3.4, and Eigen 3.4.0 a range that ends at 5.
set(perpend_eigen_fault "")
find_package(Eigen3 QUIET NO_MODULE)
if(NOT Eigen3_FOUND)
  string(CONCAT perpend_eigen_fault "Eigen was not found. Install it (Debian and Ubuntu: libeigen3-dev), or add its "
    "prefix to CMAKE_PREFIX_PATH.")
elseif(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  string(CONCAT perpend_eigen_fault "Perpend needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}. "
    "Set Eigen3_DIR to the folder with a later one's Eigen3Config.cmake.")
endif()
