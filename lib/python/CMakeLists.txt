# The extension holds the library's objects itself, so a wheel needs no libperpend.so.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
set(PERPEND_PYTHON ${Python_EXECUTABLE} PARENT_SCOPE)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind 3.1 CONFIG REQUIRED)

nanobind_add_module(perpend_python NOMINSIZE NB_SUPPRESS_WARNINGS src/conversions.cpp src/module.cpp)
perpend_target(perpend_python)
perpend_unity_build(perpend_python 2)
target_link_libraries(perpend_python PRIVATE perpend_objects)
set_target_properties(perpend_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH_USE_LINK_PATH ON)
# Nothing else is exported, so a libperpend.so in the same process never mixes with this copy.
perpend_export_only(perpend_python ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
install(TARGETS perpend_python LIBRARY DESTINATION perpend COMPONENT python EXCLUDE_FROM_ALL)

# With the folder `python` of the build on PYTHONPATH, the package works uninstalled.
set(package ${PROJECT_BINARY_DIR}/python/perpend)
set_target_properties(perpend_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY $<1:${package}>)
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS perpend/*.py perpend/*.pyi perpend/py.typed)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()
