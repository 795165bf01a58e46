"""The installed folder works by itself, for Pd and for another CMake project."""
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

from harness import BUILD, ROOT, Patch, errors_in, not_instrumented, on_linux, run_pd
from test_help import OBJECTS, click

CMAKE, FILTER, THREADS = re.findall(r"```(?:cmake|cpp)\n(.*?)```", (ROOT / "docs" / "library.md").read_text(), re.S)
same_compiler = unittest.skipIf((BUILD / "headers").exists(), "this machine's compiler cannot link what a cross compiler made")


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@on_linux
class Missing(unittest.TestCase):
    def test_where_it_cannot_install_the_script_names_all_in_one_line(self):
        for manager, command in [("dnf", "sudo dnf install gcc-c++ cmake eigen3-devel"), ("pacman", "sudo pacman -S gcc cmake eigen"),
                                 ("brew", "brew install cmake eigen")]:
            with tempfile.TemporaryDirectory() as folder:
                for tool in ("bash", "cat", "dirname", "make", "uname"):
                    Path(folder, tool).symlink_to(shutil.which(tool))
                Path(folder, manager).symlink_to(shutil.which("false"))
                done = subprocess.run([ROOT / "run", "demo"], env={"PATH": folder, "MODAL_PREFIXES": ""}, capture_output=True, text=True)
            self.assertEqual((done.returncode, len((done.stdout + done.stderr).splitlines())), (1, 1))
            self.assertIn("missing: a C++ compiler, CMake, Eigen, Boost, xsimd, nlohmann-json, matio, Pd", done.stderr)
            self.assertIn(command, done.stderr)


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.temporary = tempfile.TemporaryDirectory(prefix="modal install ")
        cls.addClassCleanup(cls.temporary.cleanup)
        # Installed in one place and used in another, so that no path can be built in.
        run("cmake", "--install", BUILD, "--prefix", Path(cls.temporary.name) / "first")
        cls.prefix = (Path(cls.temporary.name) / "first").rename(Path(cls.temporary.name) / "moved")
        cls.folder = cls.prefix / "lib" / "pd" / "extra" / "modal"

    def test_both_ways_of_naming_the_objects_work(self):
        for declare, prefix in (("#X declare -path modal;\n", ""), ("", "modal/")):
            path = self.folder.parent / "user.pd"
            path.write_text("#N canvas 0 0 400 300 12;\n" + declare + "".join(f"#X obj 0 0 {prefix}{name};\n" for name in OBJECTS))
            self.assertEqual(errors_in(run_pd(["-open", path, "-send", "pd quit"], library=None)), [])

    def test_all_objects_load_at_once_as_a_library(self):
        path = self.folder.parent / "user.pd"
        path.write_text("#N canvas 0 0 400 300 12;\n#X declare -lib modal;\n" + "".join(f"#X obj 0 0 {name};\n" for name in OBJECTS))
        self.assertEqual(errors_in(run_pd(["-open", path, "-send", "pd quit"], library=None)), [])

    def test_a_file_taken_out_of_the_folder_says_so(self):
        patch = Patch()
        for loader in self.folder.glob("pfe.*"):
            shutil.copy(loader, patch.folder)
        patch.obj("pfe")
        patch.run(errors=True, library=None)
        self.assertIn("keep the whole folder together", patch.console)

    def test_an_example_plays(self):
        sound, console = click("examples/mass-spring-chain.pd", self.folder, self.folder, seconds=1)
        self.assertEqual(errors_in(console), [])
        self.assertGreater(np.abs(sound).max(), 0.1)

    @on_linux
    def test_nothing_is_asked_of_pd_that_libpd_with_instances_lacks(self):
        names = run("nm", "-D", "--undefined-only", self.folder / "modal.pd_linux").split()
        self.assertIn("gensym", names)
        self.assertEqual([name for name in names if re.fullmatch(r"s_\w*|pd_this|pd_maininstance", name)], [])

    @on_linux
    def test_only_our_own_names_are_exported_and_matio_is_not_linked(self):
        for binary in [*self.folder.glob("*.so"), *self.folder.glob("*.pd_linux")]:
            self.assertNotIn("matio", run("readelf", "-d", binary))
            names = [line.split()[-1] for line in run("nm", "-D", "--defined-only", binary).splitlines()]
            self.assertEqual([name for name in names if not re.match(r"_Z(T[ISV])?NK?5modal|\w+_setup$", name)], [])

    def output_of(self, name, source):
        """Of a program that is built as the docs say."""
        project = self.prefix.parent / name
        project.mkdir()
        (project / "CMakeLists.txt").write_text(CMAKE)
        (project / "example.cpp").write_text(source)
        run("cmake", "-S", project, "-B", project / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        run("cmake", "--build", project / "build")
        return subprocess.run(project / "build" / "example", capture_output=True, text=True, check=False)

    @not_instrumented
    @same_compiler
    def test_the_examples_in_the_docs_build_and_run(self):
        self.assertEqual(self.output_of("filter", FILTER).stdout, "-0.25\n")
        self.assertEqual(self.output_of("threads", THREADS).stdout, "3 models were played\n")

    @not_instrumented
    @same_compiler
    def test_the_programs_of_earlier_releases_still_build_and_run(self):
        public = "".join(f"#include <modal/{path.relative_to(ROOT / 'lib').as_posix()}>\n" for path in ROOT.glob("lib/*/*.hpp"))
        for version in ("1_0", "1_1", "1_2"):
            done = self.output_of(version, (ROOT / "tests" / "release" / f"version_{version}.cpp").read_text() + public)
            self.assertEqual((done.returncode, done.stdout), (0, ""), version)
