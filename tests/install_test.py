"""Installs the build, moves the prefix, and builds the programs of docs/install.md and docs/c.md against it."""

import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.command import PERPEND, ROOT, scratch_for_class
from support.eigen import stand_in_for_eigen
from support.pages import code_blocks, promised_output

BUILD = Path(PERPEND).parent
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


def run(*words, cwd=None, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"} | variables
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=environment, text=True, capture_output=True, timeout=500)
    assert done.returncode == 0, f"{words}: {done.stdout} {done.stderr}"
    return done.stdout


def needs(*tools):
    return unittest.skipUnless(os.environ.get("CI") or all(map(shutil.which, tools)), f"needs {tools}")


class InstallTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = scratch_for_class(cls)
        run("cmake", "--install", BUILD, "--prefix", cls.scratch / "first", "--component", "perpend")
        cls.prefix = (cls.scratch / "first").rename(cls.scratch / "moved")

    def setUp(self):
        self.here = Path(tempfile.mkdtemp(dir=self.scratch))

    def pkg_config(self, *words):
        folder = next(self.prefix.rglob("pkgconfig"))
        return shlex.split(run("pkg-config", *words, "perpend", PKG_CONFIG_PATH=str(folder)))

    def check_program(self, name, code, *compiler):
        (self.here / name).write_text(code)
        run(*compiler, name, *self.pkg_config("--cflags", "--libs"), "-o", "program", cwd=self.here)
        self.assertEqual(run(self.here / "program"), promised_output(code))

    def check_project(self, project, name, code, *options):
        (self.here / "CMakeLists.txt").write_text(project)
        (self.here / name).write_text(code)
        run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}", *options, cwd=self.here)
        run("cmake", "--build", "build", cwd=self.here)
        self.assertEqual(run(self.here / "build" / "obstacle"), promised_output(code))

    def test_the_command_loads_the_library_beside_it(self):
        command = self.prefix / "bin" / "perpend"
        self.assertIn('"solved"', run(command, "solve", ROOT / "data" / "torsion", "--json"))
        if shutil.which("ldd"):
            self.assertRegex(run("ldd", command), rf"libperpend\S+ => {self.prefix}/")

    def test_no_file_names_the_source_or_the_first_prefix(self):
        files = [*self.prefix.rglob("*.cmake"), *self.prefix.rglob("*.pc")]
        self.assertGreaterEqual(len(files), 4)
        for file in files:
            for folder in (ROOT, BUILD, self.scratch):
                self.assertNotIn(f"{folder}/", file.read_text(), file)

    def test_a_cmake_project(self):
        self.check_project(code_blocks("install.md", "cmake")[0], "obstacle.cpp", code_blocks("install.md", "cpp")[0])

    def test_a_cmake_project_with_eigen_5(self):
        package = stand_in_for_eigen(self.here / "eigen5", "5.0.1")
        project = code_blocks("install.md", "cmake")[0]
        # The stand-in is the one in use, and it would have refused a request for 3.4.
        project += f"""
            get_target_property(headers Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
            find_package(Eigen3 3.4 QUIET NO_MODULE NO_DEFAULT_PATH PATHS {package})
            if(Eigen3_FOUND OR NOT headers STREQUAL "{package}/include")
              message(FATAL_ERROR "The headers are ${{headers}}, and a request for 3.4 gives ${{Eigen3_DIR}}")
            endif()"""
        self.check_project(project, "obstacle.cpp", code_blocks("install.md", "cpp")[0], f"-DEigen3_DIR={package}")

    def test_a_cmake_project_in_c_alone(self):
        project = code_blocks("install.md", "cmake")[0].replace("CXX", "C").replace(".cpp", ".c")
        self.check_project(project, "obstacle.c", code_blocks("c.md", "c")[0])

    @needs("pkg-config", "clang++-19")
    def test_clang_with_native_instructions(self):
        code = code_blocks("install.md", "cpp")[0]
        self.check_program("obstacle.cpp", code, "clang++-19", "-std=c++20", "-march=native")

    @needs("pkg-config")
    def test_c99(self):
        for code in code_blocks("c.md", "c"):
            self.check_program("example.c", code, "cc", "-std=c99", "-Wstrict-prototypes", *STRICT)

    @needs("pkg-config", "gfortran")
    def test_fortran(self):
        module = Path(*self.pkg_config("--variable=includedir")) / "perpend" / "perpend.f90"
        for code in [*code_blocks("c.md", "fortran"), (ROOT / "tests" / "client" / "fortran.f90").read_text()]:
            self.check_program("example.f90", code, "gfortran", "-std=f2018", *STRICT, module)
