# Each example is one file that needs only perpend::perpend, and exits with 0 if its answer passes its own check.
# On Windows it goes beside the DLL.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(perpend_example_${name} ${source})
  perpend_target(perpend_example_${name})
  target_link_libraries(perpend_example_${name} PRIVATE perpend::perpend)
  perpend_gnu_options(perpend_example_${name} -O1) # The library does the work.
  set_target_properties(perpend_example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}$<$<NOT:$<PLATFORM_ID:Windows>>:/examples>)
  add_test(NAME example_${name} COMMAND perpend_example_${name})
endforeach()
