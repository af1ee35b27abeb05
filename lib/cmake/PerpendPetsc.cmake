# Provides the target perpend_petsc_dependency if there is a PETSc of version 3.18 or later, in real double precision.
# To choose one, put its pkgconfig folder on PKG_CONFIG_PATH, and name its MPI with MPI_CXX_COMPILER.
include_guard(GLOBAL)
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_search_module(PERPEND_PETSC QUIET IMPORTED_TARGET GLOBAL PETSc>=3.18 petsc>=3.18)
endif()
if(NOT PERPEND_PETSC_FOUND)
  return()
endif()

set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's C++ bindings")
find_package(MPI QUIET COMPONENTS CXX)
set(petsc_libraries PkgConfig::PERPEND_PETSC)
if(MPI_CXX_FOUND)
  list(APPEND petsc_libraries MPI::MPI_CXX)
endif()

include(CheckCXXSourceCompiles)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES ${petsc_libraries})
set(CMAKE_REQUIRED_QUIET ON)
check_cxx_source_compiles("
  #include <petscsys.h>
  int main() { PetscScalar x = 0; double* real = &x; return PetscInitializeNoArguments() + (*real > 0); }"
  PERPEND_PETSC_USABLE)
cmake_pop_check_state()
if(NOT PERPEND_PETSC_USABLE)
  message(STATUS "PETSc was found, but it is not real double precision or its MPI is missing, so it is not used")
  unset(PERPEND_PETSC_USABLE CACHE)
  return()
endif()

add_library(perpend_petsc_dependency INTERFACE IMPORTED GLOBAL)
target_link_libraries(perpend_petsc_dependency INTERFACE ${petsc_libraries})
