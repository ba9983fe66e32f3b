"""The three ways into a user's CMake project, each from the text of docs/install.md."""

import os
import shlex
from pathlib import Path

from support import MPIRUN, ROOT
from users_project import (COMPILED, FETCH_CONTENT, FIND_PACKAGE, SUBDIRECTORY, WITH_IO, WITH_MPI,
                           UsersProject)

SMALL_PROGRAM = """
#include <rpg/core/spaces.hpp>
int main() { return rpg::Box{3}.size() == 3 ? 0 : 1; }
"""
JSON_PROGRAM = """
#include <nlohmann/json.hpp>
#include <rpg/io/crc32.hpp>
int main() { return nlohmann::json::parse("[]").size(); }
"""
MPI_PROGRAM = """
#include <rpg/mpi/world.hpp>
int main() { return rpg::mpi::World{MPI_COMM_NULL}.rank(); }
"""
NO_JSON = "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON"
WITH_JSON = "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=OFF"
LIBRARY_ALONE = [f"-DRPG_BUILD_{part}=OFF" for part in ("EXAMPLES", "TESTS", "BENCHMARKS")]


class Consumers(UsersProject):
    def check_compiled(self, way_in, home):
        """rpg::compiled has every part, from the folder `home`, under the user's own flags.

        The project's programs link all of it, so that is not built again here. Returns the command
        for each file.
        """
        shown = "set_target_properties(rpg_compiled PROPERTIES EXPORT_COMPILE_COMMANDS ON)\n"
        commands = self.configure(way_in + COMPILED + shown, SMALL_PROGRAM, WITH_JSON,
                                  "-DCMAKE_CXX_FLAGS=-DMINE")
        files = {Path(entry["file"]): shlex.split(entry["command"]) for entry in commands}
        parts = list((self.folder / home).resolve().glob("include/rpg/compiled/*.cpp"))
        self.assertCountEqual(files, [*parts, self.folder.resolve() / "main.cpp"])
        self.assertEqual(len(parts), len(list(ROOT.glob("include/rpg/compiled/*.cpp"))))
        for words in files.values():
            self.assertLessEqual({"-DMINE", "-DRPG_COMPILED"}, set(words))
            self.assertEqual([word for word in words if word[:2] in ("-m", "-O", "-W")], [])
        return {path.name: words[:words.index("-o")] + ["-c", path]
                for path, words in files.items()}

    def test_an_installed_package_that_was_moved(self):
        self.install_and_move()
        self.build_and_run(FIND_PACKAGE, SMALL_PROGRAM, NO_JSON,
                           f"-DCMAKE_PREFIX_PATH={self.folder}/moved")
        self.assertEqual(self.flags, [])
        if MPIRUN:
            self.build_and_run(FIND_PACKAGE + WITH_MPI, MPI_PROGRAM)

        # With rpg::compiled a program links only if its flags suit the library's.
        commands = self.check_compiled(FIND_PACKAGE, "moved")
        link = [os.environ["CXX"], "-pthread", "main.cpp.o", "core.cpp.o"]
        for name in "core.cpp", "main.cpp":
            self.call(*commands[name], "-o", f"{name}.o")
        self.call(*link)
        self.call("./a.out")
        self.call(*commands["main.cpp"], "-o", "main.cpp.o", "-DEIGEN_MAX_ALIGN_BYTES=128")
        self.assertIn("build_rpg_compiled_with_the_same_flags", self.call(*link, status=1))

    def test_components_of_the_installed_package(self):
        self.call("cmake", "-S", "rpg", "-B", "made", *LIBRARY_ALONE)
        self.call("cmake", "--install", "made", "--prefix", "prefix")

        def find(components, *settings, status=0):
            (self.folder / "CMakeLists.txt").write_text(
                "cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\n"
                f"find_package(rpg REQUIRED {components})\n"
                'message("found: ${rpg_io_FOUND} ${rpg_nonsense_FOUND}")\n')
            printed = self.call("cmake", "-B", "out", f"-DCMAKE_PREFIX_PATH={self.folder}/prefix",
                                *settings, status=status)
            return " ".join(printed.split())

        self.assertIn("found: TRUE FALSE", find("COMPONENTS io OPTIONAL_COMPONENTS nonsense"))
        self.assertIn("no component nonsense", find("COMPONENTS io nonsense", status=1))
        if MPIRUN:
            find("COMPONENTS mpi")
        self.assertIn("io needs nlohmann-json", find("COMPONENTS io", NO_JSON, status=1))

    def test_mujoco_is_found_without_its_cmake_package(self):
        for name in "include/mujoco/mujoco.h", "lib/libmujoco.so", "lib/libmujoco.dylib":
            (self.folder / "download" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / "download" / name).touch()
        printed = self.call("cmake", "-S", "rpg", "-B", "out", *LIBRARY_ALONE, "-DRPG_MPI=OFF",
                            "-DRPG_BUILD_EXAMPLES=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_mujoco=ON",
                            f"-Dmujoco_ROOT={self.folder}/download")
        self.assertIn(f"robots with {self.folder}/download/lib/libmujoco", printed)
        self.assertIn(f"{self.folder}/download/include",
                      (self.folder / "out/compile_commands.json").read_text())

    def test_add_subdirectory(self):
        self.build_and_run(SUBDIRECTORY, SMALL_PROGRAM, NO_JSON)
        self.assertEqual(self.flags, [])
        self.check_compiled(SUBDIRECTORY, "rpg")

    def test_fetch_content_from_a_git_url(self):
        git = ["git", "-C", "rpg", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "--no-gpg-sign", "--message=all")
        self.build_and_run(FETCH_CONTENT + WITH_IO, JSON_PROGRAM,
                           f"-DRPG_URL=file://{self.folder}/rpg")
        self.assertEqual(self.flags, [])
        self.check_compiled(FETCH_CONTENT, "out/_deps/rpg-src")
