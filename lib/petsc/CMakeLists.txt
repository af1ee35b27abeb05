# The plug-in shares the library's control flow, coarsening and row kernels, but does not load it.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
set(shared_sources base/flags.cpp base/memory.cpp base/team.cpp linear/multigrid/coarsening.cpp
  linear/multigrid/interpolation.cpp)
list(TRANSFORM shared_sources PREPEND ${PROJECT_SOURCE_DIR}/lib/src/)
list(APPEND sources ${shared_sources})

# PETSc's interface changes twice a year, and only compiling the whole plug-in tells whether it still fits.
list(JOIN sources "\"\n#include \"" includes)
set(folders ${CMAKE_CURRENT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib/include ${PROJECT_SOURCE_DIR}/lib/src)
perpend_builds_with_petsc(fits plug_in "#include \"${includes}\"\nint main() {}\n" "${folders}"
  perpend_petsc_dependency Eigen3::Eigen)
if(NOT fits)
  perpend_leave_out("the PETSc plug-in"
    "it does not compile with PETSc ${PERPEND_PETSC_VERSION}; see ${PROJECT_BINARY_DIR}/petsc_check/plug_in.log")
  return()
endif()

add_library(perpend_petsc SHARED ${sources})
add_library(perpend::petsc ALIAS perpend_petsc)
perpend_target(perpend_petsc)
perpend_unity_build(perpend_petsc 15)
target_include_directories(perpend_petsc PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ../include ../src)
target_link_libraries(perpend_petsc PUBLIC $<BUILD_INTERFACE:perpend_petsc_dependency> PRIVATE Eigen3::Eigen)
target_precompile_headers(perpend_petsc PRIVATE <Eigen/Core> <Eigen/SparseCore> <petscsnes.h>)
# Rows of a few entries run slower through GCC's vectorized loops than through plain ones.
perpend_gnu_options(perpend_petsc -fno-tree-vectorize -ffp-contract=fast)
# No version in the file's name: PETSc derives the name of the entry point from it.
set_target_properties(perpend_petsc PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(PERPEND_INSTALL)
  set_target_properties(perpend_petsc PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS perpend_petsc LIBRARY COMPONENT petsc)
  install(DIRECTORY include/perpend TYPE INCLUDE COMPONENT petsc)
endif()
