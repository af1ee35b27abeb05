# Each file holds blocks for Octave's own `test`.
if(TARGET perpend_octave)
  cmake_path(GET PERPEND_MKOCTFILE PARENT_PATH octave_programs)
  find_program(PERPEND_OCTAVE octave-cli HINTS ${octave_programs})
endif()
if(PERPEND_REQUIRE_OCTAVE_TESTS AND NOT (TARGET perpend_octave AND PERPEND_OCTAVE))
  message(FATAL_ERROR "The MEX function's tests need Octave and mkoctfile (octave-dev), and PERPEND_WITH_OCTAVE.")
endif()
file(GLOB features CONFIGURE_DEPENDS *_test.m)
foreach(feature IN LISTS features)
  cmake_path(GET feature STEM name)
  if(TARGET perpend_octave AND PERPEND_OCTAVE)
    add_test(NAME octave_${name} COMMAND ${PERPEND_OCTAVE} --norc --no-history --quiet
      --path $<TARGET_FILE_DIR:perpend_octave> --eval "exit(!test('${name}.m', 'quiet', stdout))"
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  else()
    add_skipped_test(octave_${name} "Octave was not found")
  endif()
endforeach()
