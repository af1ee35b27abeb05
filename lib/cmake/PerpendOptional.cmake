# Parts that are left out, with a message, where they cannot be built.
include(CheckCXXSourceCompiles)

# PERPEND_REQUIRE_ALL_TESTS makes that an error, since the part's tests would go with it.
function(perpend_leave_out part reason)
  if(PERPEND_REQUIRE_ALL_TESTS)
    message(FATAL_ERROR "Cannot build ${part}: ${reason}")
  endif()
  message(NOTICE "Perpend leaves out ${part}: ${reason}")
endfunction()

# Sets `result` to whether the header folder and the library were found, and a program made of `source` links with them.
# One that is there may yet be of no use, as HDF5 for MPI is without MPI's headers.
function(perpend_check_library result include_folder library source)
  if(include_folder AND library)
    set(CMAKE_REQUIRED_INCLUDES ${include_folder})
    set(CMAKE_REQUIRED_LIBRARIES ${library} ${ARGN})
    set(CMAKE_REQUIRED_QUIET ON)
    check_cxx_source_compiles("${source}" ${result})
  endif()
  if(NOT include_folder OR NOT library OR NOT ${result})
    unset(${result} CACHE) # The next configuration tries again.
  endif()
endfunction()
