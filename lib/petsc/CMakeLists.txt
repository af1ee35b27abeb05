# The plug-in shares the core's header-only kernels, but links nothing of it.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(perpend_petsc SHARED ${sources})
add_library(perpend::petsc ALIAS perpend_petsc)
perpend_target(perpend_petsc)
target_include_directories(perpend_petsc PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE ../src)
target_link_libraries(perpend_petsc PUBLIC $<BUILD_INTERFACE:perpend_petsc_dependency>)
# Rows of a few entries run slower through GCC's vectorized loops than through plain ones.
target_compile_options(perpend_petsc PRIVATE -fno-tree-vectorize)
# No version in the file's name: PETSc derives the name of the entry point from it.
set_target_properties(perpend_petsc PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(PERPEND_INSTALL)
  set_target_properties(perpend_petsc PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS perpend_petsc LIBRARY COMPONENT petsc)
  install(DIRECTORY include/perpend TYPE INCLUDE COMPONENT petsc)
endif()
