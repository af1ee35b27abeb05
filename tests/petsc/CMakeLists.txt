if(NOT TARGET perpend_petsc OR NOT MPIEXEC_EXECUTABLE)
  if(PERPEND_REQUIRE_PETSC_TESTS)
    message(FATAL_ERROR "The plug-in's tests need PETSc and mpirun")
  elseif(PERPEND_WITH_PETSC)
    add_skipped_test(petsc "the plug-in was not built, or mpirun was not found")
  endif()
  return()
endif()

add_executable(perpend_petsc_tests main.cpp distributed_problem.cpp solving_test.cpp interface_test.cpp
  elasticity_test.cpp)
perpend_target(perpend_petsc_tests)
perpend_unity_build(perpend_petsc_tests 5)
target_link_libraries(perpend_petsc_tests PRIVATE perpend::petsc perpend_problems doctest::doctest)
perpend_gnu_options(perpend_petsc_tests -O1)
target_compile_definitions(perpend_petsc_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# The ranks wait for each other, so a busy core slows them all: nothing else runs beside them.
file(STRINGS ${PROJECT_SOURCE_DIR}/scripts/local_mpi.env environment REGEX "^[^#]")
list(APPEND environment OPENBLAS_NUM_THREADS=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none)
function(add_mpi_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" RUN_SERIAL ON TIMEOUT 300)
endfunction()

foreach(ranks 1 2 4)
  add_mpi_test(petsc_on_${ranks}_ranks
    ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:perpend_petsc_tests>)
endforeach()

if(TARGET ex9)
  add_dependencies(perpend_petsc_tests ex9)
  add_mpi_test(petsc_tutorial ${CMAKE_CURRENT_SOURCE_DIR}/tutorial_test.sh
    ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:ex9> $<TARGET_FILE:perpend_petsc>)
elseif(PERPEND_REQUIRE_PETSC_TESTS)
  message(FATAL_ERROR "The plug-in's tests need the source of PETSc's SNES tutorial ex9; set PERPEND_PETSC_EX9")
else()
  add_skipped_test(petsc_tutorial "the source of PETSc's SNES tutorial ex9 was not found")
endif()
