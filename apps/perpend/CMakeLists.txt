find_package(Boost 1.71 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(perpend_command ${sources})
perpend_target(perpend_command)
target_link_libraries(perpend_command PRIVATE
  perpend::perpend perpend_problems Boost::program_options fmt::fmt nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_precompile_headers(perpend_command PRIVATE <perpend/types.hpp> <filesystem> <fmt/format.h>)
set_target_properties(perpend_command PROPERTIES OUTPUT_NAME perpend RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
