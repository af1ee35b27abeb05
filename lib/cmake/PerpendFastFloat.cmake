# Gives a target fast_float's headers if the standard library has no std::from_chars for real numbers, as libc++ has
# not. src/base/parse_number.hpp asks the same macro.
include_guard(GLOBAL)
include(CheckCXXSymbolExists)

function(perpend_parse_reals target)
  set(CMAKE_CXX_STANDARD 20)
  check_cxx_symbol_exists(__cpp_lib_to_chars charconv PERPEND_HAS_REAL_FROM_CHARS)
  if(PERPEND_HAS_REAL_FROM_CHARS)
    return()
  endif()
  find_path(PERPEND_FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h)
  if(NOT PERPEND_FAST_FLOAT_INCLUDE_DIR)
    message(FATAL_ERROR "This standard library needs fast_float to read numbers. Install it (Homebrew: fast_float; "
                        "Debian and Ubuntu: libfast-float-dev), or add its prefix to CMAKE_PREFIX_PATH.")
  endif()
  target_include_directories(${target} SYSTEM PRIVATE ${PERPEND_FAST_FLOAT_INCLUDE_DIR})
endfunction()
