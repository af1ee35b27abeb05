# How this project's targets are compiled and linked. None of it reaches a client.
include(CheckLinkerFlag)

# Adds options that are spelt as for GCC, if the compiler reads that spelling.
function(perpend_gnu_options target)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM" AND NOT MSVC)
    target_compile_options(${target} PRIVATE ${ARGN})
  endif()
endfunction()

# The language level and warnings of every target.
function(perpend_target target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  perpend_gnu_options(${target} -Wall -Wextra -Wpedantic -Wshadow)
  if(PERPEND_WARNINGS_AS_ERRORS)
    perpend_gnu_options(${target} -Werror)
  endif()
  # Eigen's templates make more sections than Windows's plain object format holds.
  if(MSVC)
    target_compile_options(${target} PRIVATE /bigobj)
  elseif(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE -Wa,-mbig-obj)
  endif()
endfunction()

# Compiles the target's sources in units of up to `size` files, so that Eigen's templates are instantiated less often.
# With a size of 0, each source's UNITY_GROUP names its unit. A source with flags of its own stays apart.
function(perpend_unity_build target size)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PERPEND_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE ${size})
  if(size EQUAL 0)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  endif()
endfunction()

# Adds a linker option for ELF files if the linker takes it, and remembers the answer in `variable`.
function(perpend_elf_option target variable option)
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    check_linker_flag(CXX ${option} ${variable})
    if(${variable})
      target_link_options(${target} PRIVATE ${option})
    endif()
  endif()
endfunction()

# Exports only the symbols that the version script names. Without one, hidden visibility does most of that.
function(perpend_export_only target script)
  perpend_elf_option(${target} PERPEND_LINKER_TAKES_SCRIPT LINKER:--version-script=${script})
endfunction()
