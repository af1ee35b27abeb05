# The programs that scripts/benchmark.sh builds and runs; no part of the default build. Each solver has a program of its
# own, so that its peak memory holds no other's libraries.
add_library(perpend_harness STATIC harness.cpp)
perpend_target(perpend_harness)
target_link_libraries(perpend_harness PUBLIC perpend::perpend perpend_problems)

function(perpend_measuring_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${name}.cpp ${program_SOURCES})
  perpend_target(${name})
  target_link_libraries(${name} PRIVATE perpend_harness ${program_LIBRARIES})
endfunction()

include(PerpendSuiteSparse)
find_library(PERPEND_LAPACK_LIBRARY NAMES openblas lapack)
if(PERPEND_LAPACK_LIBRARY)
  perpend_measuring_program(measure_perpend SOURCES american_put.cpp
    LIBRARIES SuiteSparse::CHOLMOD ${PERPEND_LAPACK_LIBRARY})
endif()

add_library(perpend_friction_error STATIC friction_error.cpp)
perpend_target(perpend_friction_error)
target_link_libraries(perpend_friction_error PUBLIC perpend::perpend)
perpend_measuring_program(measure_friction LIBRARIES perpend_friction_error)

if(TARGET perpend_petsc_dependency)
  perpend_measuring_program(measure_petsc LIBRARIES perpend_petsc_dependency)
endif()

find_path(PERPEND_SICONOS_INCLUDE_DIR SiconosConfig.h PATH_SUFFIXES siconos)
find_library(PERPEND_SICONOS_LIBRARY siconos_numerics)
if(PERPEND_SICONOS_INCLUDE_DIR AND PERPEND_SICONOS_LIBRARY)
  perpend_measuring_program(measure_siconos LIBRARIES ${PERPEND_SICONOS_LIBRARY})
  perpend_measuring_program(measure_prox LIBRARIES perpend_friction_error ${PERPEND_SICONOS_LIBRARY})
  foreach(program measure_siconos measure_prox)
    target_include_directories(${program} SYSTEM PRIVATE
      ${PERPEND_SICONOS_INCLUDE_DIR} ${PERPEND_SICONOS_INCLUDE_DIR}/numerics)
  endforeach()
endif()

# PETSc's own tutorials on an obstacle and on a minimal surface, unchanged, and a body in contact.
if(TARGET perpend_petsc_dependency)
  string(REGEX MATCH "^[0-9]+\\.[0-9]+" petsc_series ${PERPEND_PETSC_VERSION})
  foreach(tutorial ex9 ex58)
    string(TOUPPER PERPEND_PETSC_${tutorial} source)
    find_file(${source} ${tutorial}.c PATHS ${PERPEND_PETSC_PREFIX} /usr/share/petsc/${petsc_series}
      PATH_SUFFIXES share/petsc/examples/src/snes/tutorials NO_DEFAULT_PATH)
    if(${source})
      add_executable(${tutorial} ${${source}})
      target_link_libraries(${tutorial} PRIVATE perpend_petsc_dependency m)
    endif()
  endforeach()
  add_executable(signorini_on_ranks signorini_on_ranks.cpp)
  perpend_target(signorini_on_ranks)
  target_link_libraries(signorini_on_ranks PRIVATE perpend_problems perpend_petsc_dependency)
endif()

add_custom_target(perpend_benchmark)
foreach(program measure_perpend measure_friction measure_petsc measure_siconos measure_prox ex9 ex58 signorini_on_ranks
    perpend_petsc perpend_command)
  if(TARGET ${program})
    add_dependencies(perpend_benchmark ${program})
  endif()
endforeach()
