find_package(OpenMP COMPONENTS CXX)
set(BLA_SIZEOF_INTEGER 4) # As src/linear/direct/lapack.hpp declares them.
find_package(LAPACK REQUIRED)
include(PerpendSuiteSparse)

# The objects go into the shared library, and straight into the tests, which also reach internal classes.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(perpend_objects OBJECT ${sources})
perpend_target(perpend_objects)
target_include_directories(perpend_objects PUBLIC include src)
target_compile_definitions(perpend_objects PRIVATE PERPEND_VERSION="${PROJECT_VERSION}")
target_link_libraries(perpend_objects PUBLIC Eigen3::Eigen
  PRIVATE SuiteSparse::AMD SuiteSparse::CAMD SuiteSparse::CHOLMOD SuiteSparse::UMFPACK LAPACK::LAPACK BLAS::BLAS)
if(OpenMP_CXX_FOUND)
  target_link_libraries(perpend_objects PRIVATE OpenMP::OpenMP_CXX)
else()
  message(NOTICE "Perpend leaves out its own threads: the compiler has no OpenMP")
endif()
perpend_parse_reals(perpend_objects)
if(WIN32 OR CYGWIN)
  target_compile_definitions(perpend_objects PRIVATE PERPEND_BUILDING_DLL)
endif()
# Error-free transformations in the verdict need every product and sum rounded on its own.
perpend_gnu_options(perpend_objects -ffp-contract=off)
# Rows of a few entries run slower through GCC's vectorized loops than through plain ones.
file(GLOB multigrid_sources src/linear/multigrid/*.cpp src/methods/multilevel/*.cpp)
file(GLOB short_row_sources src/linear/direct/supernodal_ldl.cpp src/linear/direct/panel.cpp src/linear/fill/*.cpp
  src/linear/structure.cpp)
if(NOT MSVC AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  set_source_files_properties(${short_row_sources} PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
  # Multigrid has no part in the verdict, so its kernels may fuse products with sums.
  # GCC would take that setting from a precompiled header.
  set_source_files_properties(${multigrid_sources} PROPERTIES COMPILE_OPTIONS "-fno-tree-vectorize;-ffp-contract=fast"
    SKIP_PRECOMPILE_HEADERS ON)
endif()
# One unit for each layer. The sources above stay apart, which also keeps what is inlined into their loops from
# depending on other files.
perpend_unity_build(perpend_objects 0)
foreach(source IN LISTS sources)
  file(RELATIVE_PATH layer ${CMAKE_CURRENT_SOURCE_DIR}/src ${source})
  string(REGEX REPLACE "/.*" "" layer ${layer})
  string(REGEX REPLACE "^(base|foreign|io|options)$" "boundary" layer ${layer})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${layer})
endforeach()
target_compile_definitions(perpend_objects PUBLIC EIGEN_DONT_PARALLELIZE)
target_precompile_headers(perpend_objects PRIVATE <Eigen/Core> <Eigen/SparseCore> <functional> <optional> <vector>)
set_target_properties(perpend_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# Always shared: a static library would let the linker merge Eigen's allocator with that of a client built with other
# -m flags (see include/perpend/types.hpp).
add_library(perpend SHARED)
add_library(perpend::perpend ALIAS perpend)
target_link_libraries(perpend PUBLIC Eigen3::Eigen PRIVATE $<BUILD_INTERFACE:perpend_objects>)
target_sources(perpend PRIVATE $<TARGET_OBJECTS:perpend_objects>)
target_include_directories(perpend PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(perpend PUBLIC cxx_std_20)
# Options and Result grow from one minor release to the next, so each has a file name of its own (docs/install.md).
set_target_properties(perpend PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# Windows looks for a DLL beside the program.
set_target_properties(perpend PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
perpend_export_only(perpend ${CMAKE_CURRENT_SOURCE_DIR}/cmake/exports.map)
# Binding symbols on first use would take longer than a small solve.
perpend_elf_option(perpend PERPEND_LINKER_BINDS_NOW LINKER:-z,now)
