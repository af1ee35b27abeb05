cmake_minimum_required(VERSION 3.22)
project(perpend VERSION 0.1.0 DESCRIPTION "Large sparse complementarity problems" LANGUAGES CXX)

option(PERPEND_BUILD_APPS "Build the perpend command" ${PROJECT_IS_TOP_LEVEL})
option(PERPEND_BUILD_TESTS "Build the test suite" ${PROJECT_IS_TOP_LEVEL})
option(PERPEND_WARNINGS_AS_ERRORS "Stop at a compiler warning; the project's own scripts turn this on" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug, Release, RelWithDebInfo or MinSizeRel" FORCE)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/lib/cmake)
include(PerpendTarget)

add_subdirectory(lib)
if(PERPEND_BUILD_APPS OR PERPEND_BUILD_TESTS)
  add_subdirectory(apps)
endif()
if(PERPEND_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
