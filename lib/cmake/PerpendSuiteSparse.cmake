# Provides SuiteSparse::AMD, CAMD, CHOLMOD and UMFPACK. Versions from 7.2 ship CMake configs; older ones do not.
# CHOLMOD's also fails where the C compiler has no OpenMP, and the library is then found by name.
foreach(component AMD CAMD CHOLMOD UMFPACK)
  if(NOT TARGET SuiteSparse::${component})
    find_package(${component} CONFIG QUIET)
  endif()
  if(NOT TARGET SuiteSparse::${component})
    string(TOLOWER ${component} name)
    find_path(PERPEND_${component}_INCLUDE_DIR ${name}.h PATH_SUFFIXES suitesparse)
    find_library(PERPEND_${component}_LIBRARY ${name})
    if(NOT PERPEND_${component}_INCLUDE_DIR OR NOT PERPEND_${component}_LIBRARY)
      message(FATAL_ERROR "SuiteSparse's ${component} was not found. Install SuiteSparse (Debian and Ubuntu: "
                          "libsuitesparse-dev), or add its prefix to CMAKE_PREFIX_PATH.")
    endif()
    add_library(SuiteSparse::${component} UNKNOWN IMPORTED)
    set_target_properties(SuiteSparse::${component} PROPERTIES
      IMPORTED_LOCATION ${PERPEND_${component}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${PERPEND_${component}_INCLUDE_DIR})
  endif()
endforeach()
