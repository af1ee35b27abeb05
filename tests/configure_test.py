"""Configures the source tree as on machines with other dependencies. Nothing is compiled but CMake's own checks."""

import subprocess
import unittest

from support.command import ROOT, scratch_for_class
from support.eigen import stand_in_for_eigen


class ConfigureTest(unittest.TestCase):
    """The tests share a build folder, so that the compilers are examined once."""

    @classmethod
    def setUpClass(cls):
        cls.scratch = scratch_for_class(cls)
        cls.build = cls.scratch / "build"

    def configure(self, code=0, **variables):
        """Returns CMake's messages as one line. The variables are forgotten at the next call."""
        words = ["cmake", "-S", ROOT, "-B", self.build, "-DPERPEND_WITH_PETSC=OFF", "-DPERPEND_WITH_OCTAVE=OFF"]
        words += [f"-U{name}" for name in ("*_DIR", "*_WORKS", "CMAKE_DISABLE_*", "PERPEND_BUILD_*", "PERPEND_REQ*")]
        words += [f"-D{name}={value}" for name, value in variables.items()]
        run = subprocess.run(words, text=True, capture_output=True, timeout=500)
        self.assertEqual(run.returncode, code, run.stdout + run.stderr)
        return " ".join(run.stderr.split())

    def compile_commands(self):
        return (self.build / "compile_commands.json").read_text()

    def test_eigen_5_is_accepted(self):
        package = stand_in_for_eigen(self.scratch / "eigen5", "5.0.1")
        self.configure(Eigen3_DIR=package, PERPEND_BUILD_TESTS="OFF")
        self.assertIn(str(package / "include"), self.compile_commands())

    def test_an_old_eigen_is_refused_by_name(self):
        package = stand_in_for_eigen(self.scratch / "eigen3", "3.3.9")
        self.assertRegex(self.configure(code=1, Eigen3_DIR=package), "needs Eigen 3.4 or later, but .* has 3.3.9")

    def test_the_library_needs_neither_the_command_nor_the_tests(self):
        absent = {"CMAKE_DISABLE_FIND_PACKAGE_fmt": "ON", "CMAKE_DISABLE_FIND_PACKAGE_doctest": "ON"}
        messages = self.configure(**absent)
        self.assertIn("leaves out the command: fmt::fmt was not found", messages)
        self.assertIn("leaves out the tests: doctest was not found", messages)
        self.assertIn("perpend_objects.dir", self.compile_commands())
        self.assertNotIn("perpend_command.dir", self.compile_commands())
        self.assertIn("Cannot build the command", self.configure(code=1, PERPEND_REQUIRE_ALL_TESTS="ON", **absent))

    def test_a_reader_whose_library_is_unusable_is_left_out(self):
        for header in ("hdf5.h", "nlp.h"):
            (self.scratch / header).write_text("#include <a_header_that_is_missing.h>\n")
        folders = {"PERPEND_HDF5_INCLUDE_DIR": self.scratch, "PERPEND_ASL_INCLUDE_DIR": self.scratch}
        messages = self.configure(PERPEND_BUILD_TESTS="OFF", **folders)
        self.assertIn("no usable HDF5", messages)
        self.assertIn("no usable AMPL Solver Library", messages)
        self.assertIn("perpend_command.dir", self.compile_commands())
        self.assertNotRegex(self.compile_commands(), "PERPEND_HAS_(FCLIB|ASL)")

    def test_suitesparse_7_is_taken_from_its_own_package(self):
        # Like CHOLMOD's, it gives up unless OpenMP is found for C.
        (self.scratch / "CHOLMODConfig.cmake").write_text("""
            find_package(OpenMP)
            if(NOT OpenMP_C_FOUND)
              set(CHOLMOD_FOUND OFF)
              return()
            endif()
            add_library(SuiteSparse::CHOLMOD INTERFACE IMPORTED)
            target_compile_definitions(SuiteSparse::CHOLMOD INTERFACE FROM_ITS_PACKAGE)""")
        if "has no OpenMP" in self.configure(CHOLMOD_DIR=self.scratch, PERPEND_BUILD_TESTS="OFF"):
            self.skipTest("needs OpenMP")
        self.assertIn("-DFROM_ITS_PACKAGE", self.compile_commands())
