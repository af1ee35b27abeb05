add_subdirectory(problems)
if(PERPEND_BUILD_APPS)
  add_subdirectory(perpend)
endif()
