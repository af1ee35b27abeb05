# What cmake --install writes. Each file finds the others by a relative path, so the prefix can be moved.
# The component "perpend" is also what goes into the .deb.
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/perpend)
set(generated ${PROJECT_BINARY_DIR}/package)

# SuiteSparse, the BLAS and LAPACK may be in folders that the loader does not search.
set_target_properties(perpend PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS perpend EXPORT perpend_targets
  LIBRARY COMPONENT perpend RUNTIME COMPONENT perpend ARCHIVE COMPONENT perpend INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/lib/include/perpend TYPE INCLUDE COMPONENT perpend)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/README.md
  DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/perpend COMPONENT perpend)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/perpend COMPONENT perpend)

if(TARGET perpend_command)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET perpend_command APPEND PROPERTY INSTALL_RPATH
    "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/${bin_to_lib}")
  set_target_properties(perpend_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS perpend_command RUNTIME COMPONENT perpend)
endif()

# Source that builds against one release builds against every later one.
write_basic_package_version_file(${generated}/perpend-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT perpend_targets NAMESPACE perpend:: FILE perpend-targets.cmake
  DESTINATION ${config_folder} COMPONENT perpend)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/perpend-config.cmake ${CMAKE_CURRENT_LIST_DIR}/PerpendEigen.cmake
  ${generated}/perpend-config-version.cmake DESTINATION ${config_folder} COMPONENT perpend)

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH lib_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_PREFIX}/)
if(NOT WIN32)
  set(rpath_flag [[-Wl,-rpath,${libdir}]])
endif()
configure_file(${CMAKE_CURRENT_LIST_DIR}/perpend.pc.in ${generated}/perpend.pc @ONLY)
install(FILES ${generated}/perpend.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT perpend)
