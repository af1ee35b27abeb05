# Provides the target perpend::perpend. SuiteSparse is private to the shared library, so a client needs only Eigen.
include("${CMAKE_CURRENT_LIST_DIR}/PerpendEigen.cmake")
if(perpend_eigen_fault)
  set(perpend_FOUND FALSE)
  set(perpend_NOT_FOUND_MESSAGE "${perpend_eigen_fault}")
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/perpend-targets.cmake")
