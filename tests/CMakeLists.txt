find_package(doctest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp support/*.cpp)
add_executable(perpend_tests ${sources})
perpend_target(perpend_tests)
target_include_directories(perpend_tests PRIVATE .)
target_link_libraries(perpend_tests PRIVATE perpend_objects perpend_problems doctest::doctest)
# The tests' own code does little work, and compiles far sooner without optimization.
target_compile_options(perpend_tests PRIVATE -O1)
target_compile_definitions(perpend_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_precompile_headers(perpend_tests PRIVATE <doctest/doctest.h> <perpend/types.hpp> <random>)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# One CTest entry a file.
file(GLOB features CONFIGURE_DEPENDS *_test.cpp)
foreach(feature IN LISTS features)
  cmake_path(GET feature STEM name)
  add_test(NAME ${name} COMMAND perpend_tests --source-file=*/${name}.cpp)
endforeach()
