# The package is tested in the build tree, by the interpreter that it was built for.
file(GLOB features CONFIGURE_DEPENDS *_test.py)
foreach(feature IN LISTS features)
  cmake_path(GET feature STEM name)
  add_test(NAME python_${name} COMMAND ${PERPEND_PYTHON} -B -m unittest python.${name}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
  set_tests_properties(python_${name} PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endforeach()
