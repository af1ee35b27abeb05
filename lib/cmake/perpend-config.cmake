# Provides the target perpend::perpend. SuiteSparse is private to the shared library, so a client needs only Eigen.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 3.4 NO_MODULE)
include("${CMAKE_CURRENT_LIST_DIR}/perpend-targets.cmake")
