# Provides the target perpend_petsc_dependency if there is a PETSc of version 3.18 or later, in real double precision.
# To choose one, put its pkgconfig folder on PKG_CONFIG_PATH, and name its MPI with MPI_CXX_COMPILER.
include_guard(GLOBAL)
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_search_module(PERPEND_PETSC QUIET IMPORTED_TARGET GLOBAL PETSc>=3.18 petsc>=3.18)
endif()
if(NOT PERPEND_PETSC_FOUND)
  message(STATUS "Perpend leaves out the PETSc plug-in: pkg-config finds no PETSc of version 3.18 or later")
  return()
endif()

set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's C++ bindings")
find_package(MPI QUIET COMPONENTS CXX)
set(petsc_libraries PkgConfig::PERPEND_PETSC)
# The headers of a PETSc that was configured with no C++ compiler use these without defining them.
set_property(TARGET PkgConfig::PERPEND_PETSC APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
  PETSC_FUNCTION_NAME_CXX=__func__ PETSC_CXX_RESTRICT=__restrict)
if(MPI_CXX_FOUND)
  list(APPEND petsc_libraries MPI::MPI_CXX)
endif()

# Sets `result` to whether a program builds with this PETSc. A success is remembered for as long as PETSc stays the same.
# The remaining arguments are the libraries.
function(perpend_builds_with_petsc result name source include_folders)
  set(petsc "${PERPEND_PETSC_VERSION} in ${PERPEND_PETSC_PREFIX}")
  if(NOT "${PERPEND_PETSC_BUILT_${name}}" STREQUAL petsc)
    set(file ${PROJECT_BINARY_DIR}/petsc_check/${name})
    file(WRITE ${file}.cpp "${source}")
    set(CMAKE_TRY_COMPILE_CONFIGURATION None) # Neither optimized nor with debugging symbols, which is quickest.
    try_compile(PERPEND_PETSC_BUILDS ${file} ${file}.cpp CXX_STANDARD 20 OUTPUT_VARIABLE output
      CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${include_folders}" LINK_LIBRARIES ${ARGN})
    file(WRITE ${file}.log "${output}")
    if(NOT PERPEND_PETSC_BUILDS)
      set(${result} OFF PARENT_SCOPE)
      return()
    endif()
    set(PERPEND_PETSC_BUILT_${name} ${petsc} CACHE INTERNAL "")
  endif()
  set(${result} ON PARENT_SCOPE)
endfunction()

perpend_builds_with_petsc(usable client "#include <petscsys.h>
#ifndef PETSC_USE_SHARED_LIBRARIES
#error A plug-in needs a shared PETSc
#endif
int main() { PetscScalar x = 0; double* real = &x; return PetscInitializeNoArguments() + (*real > 0); }
" "" ${petsc_libraries})
if(NOT usable)
  perpend_leave_out("the PETSc plug-in" "PETSc ${PERPEND_PETSC_VERSION} is not a shared library in real double \
precision, or its MPI is missing; see ${PROJECT_BINARY_DIR}/petsc_check/client.log")
  return()
endif()

add_library(perpend_petsc_dependency INTERFACE IMPORTED GLOBAL)
target_link_libraries(perpend_petsc_dependency INTERFACE ${petsc_libraries})
