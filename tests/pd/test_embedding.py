"""Another CMake project can build the library as a part of itself. `.ci/extended embedded` also links and runs it."""
import json
import os
import platform
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, on_linux
from test_install import FILTER, run, same_compiler

ADDED = f'add_subdirectory("{ROOT}" modal EXCLUDE_FROM_ALL)'
FETCHED = f'include(FetchContent)\nFetchContent_Declare(modal SOURCE_DIR "{ROOT}")\nFetchContent_MakeAvailable(modal)'
PROJECT = """cmake_minimum_required(VERSION 3.18)
project(example CXX)
{}
add_executable(example example.cpp)
target_link_libraries(example PRIVATE modal::modal)
"""
# Where Debian has Pd's headers. CMake also looks for them in /usr/include, which has only m_pd.h.
PREFIXES = ["/usr", *filter(None, os.environ.get("CMAKE_PREFIX_PATH", "").split(":"))]
WITHOUT_PD = "-DCMAKE_IGNORE_PATH=" + ";".join(f"{prefix}/include/pd" for prefix in PREFIXES)


@on_linux
@same_compiler
class Embedding(unittest.TestCase):
    def configure(self, how, *flags):
        """Returns the build folder, and the words of each compile command by the name of its file."""
        temporary = tempfile.TemporaryDirectory(prefix="modal host ")
        self.addCleanup(temporary.cleanup)
        project = Path(temporary.name)
        (project / "CMakeLists.txt").write_text(PROJECT.format(how))
        (project / "example.cpp").write_text(FILTER)
        build = project / "build"
        run("cmake", "-S", project, "-B", build, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", "-DMODAL_UNITY=OFF", *flags)
        entries = json.loads((build / "compile_commands.json").read_text())
        return build, {Path(entry["file"]).name: shlex.split(entry["command"]) for entry in entries}

    def test_it_has_the_same_includes_and_needs_no_pd(self):
        for how in (ADDED, FETCHED):
            build, commands = self.configure(how, WITHOUT_PD)
            self.assertEqual({"modal_setup.cpp", "main.cpp"} & set(commands), set(), "neither objects nor tests")
            compiled = subprocess.run([*commands["example.cpp"], "-fsyntax-only"], cwd=build, check=False)
            self.assertEqual(compiled.returncode, 0)

    def test_it_is_optimised_and_leaves_the_settings_of_its_host_alone(self):
        build, commands = self.configure(ADDED)
        self.assertIn("-O2", commands["bank.cpp"])
        self.assertEqual({"-O2", "-Wall"} & set(commands["example.cpp"]), set())
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (build / "CMakeCache.txt").read_text())
        self.assertIn("modal_setup.cpp", commands, "with Pd's headers at hand, it has the objects")

    @unittest.skipUnless(platform.machine() == "x86_64", "it needs x86-64")
    def test_it_takes_the_architectures_that_plugdata_asks_for(self):
        _, commands = self.configure(ADDED, "-DCMAKE_OSX_ARCHITECTURES=x86_64;")
        self.assertNotIn("neon.cpp", commands)
        self.assertNotIn("-Xarch_x86_64", commands["avx2.cpp"])
        _, commands = self.configure(ADDED, "-DCMAKE_OSX_ARCHITECTURES=arm64;x86_64")
        self.assertIn("neon.cpp", commands)
        for name in ("avx2.cpp", "avx512.cpp"):
            words = commands[name]
            self.assertEqual({words[k - 1] for k, word in enumerate(words) if word.startswith("-m")}, {"-Xarch_x86_64"})

    @unittest.skipUnless("MODAL_BUILDS_HOST" in os.environ, "it compiles the library again; see .ci/extended embedded")
    def test_the_program_links_and_runs(self):
        build, _ = self.configure(FETCHED, WITHOUT_PD, "-DMODAL_UNITY=ON")
        run("cmake", "--build", build, "--parallel", "2")
        self.assertEqual(run(build / "example"), "-0.25\n")
