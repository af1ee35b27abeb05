# It needs the public headers but not the library, so both the command and the tests can link it.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(perpend_problems STATIC ${sources})
perpend_target(perpend_problems)
perpend_unity_build(perpend_problems 30)
target_include_directories(perpend_problems PUBLIC ${PROJECT_SOURCE_DIR}/apps ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(perpend_problems PUBLIC Eigen3::Eigen)
# The same numbers with and without fused multiply-add.
perpend_gnu_options(perpend_problems -ffp-contract=off)
if(NOT PERPEND_UNITY_BUILD)
  target_precompile_headers(perpend_problems PRIVATE <perpend/problems.hpp>)
endif()
