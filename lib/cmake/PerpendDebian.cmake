# Lets cpack make one .deb, with the library, its headers and the command.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
# Only this component, so that neither PETSc nor Python becomes a dependency.
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ${PROJECT_NAME} perpend /)
set(CPACK_PACKAGE_CONTACT "The Perpend authors")
set(CPACK_PACKAGE_DESCRIPTION
  "A C++ and C library, and a command, for obstacle, contact and equilibrium\nproblems given by a sparse matrix and bounds.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Packages built against this one then depend on it, and the loader's cache is refreshed.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
