add_subdirectory(problems)
