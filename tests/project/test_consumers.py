"""The three ways into a user's CMake project, each from the text of docs/install.md."""

import json
import os
import re
import shutil

from support import MPIRUN, ROOT, InFolder, code_blocks

FIND_PACKAGE, SUBDIRECTORY, FETCH_CONTENT, WITH_IO, WITH_MPI = [
    text for language, text in code_blocks(ROOT / "docs/install.md") if language == "cmake"]
SMALL_PROGRAM = """
#include <rpg/core/spaces.hpp>
int main() { return rpg::Box{3}.size() == 3 ? 0 : 1; }
"""
SAVING_PROGRAM = """
#include <rpg/io/checkpoint.hpp>
int main() {
  rpg::io::Checkpoint{}.save("empty");
  return rpg::io::Checkpoint::load("empty").notes().size();
}
"""
JSON_PROGRAM = """
#include <rpg/io/safetensors.hpp>
int main() { return nlohmann::json::parse("[]").size(); }
"""
MPI_PROGRAM = """
#include <rpg/mpi/world.hpp>
int main() { return rpg::mpi::World{MPI_COMM_NULL}.rank(); }
"""
NO_JSON = "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON"
LIBRARY_ALONE = [f"-DRPG_BUILD_{part}=OFF" for part in ("EXAMPLES", "TESTS", "BENCHMARKS")]


class Consumers(InFolder):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT, self.folder / "rpg", ignore=shutil.ignore_patterns(
            ".*", "build*", "runs"))

    def build_and_run(self, cmake_lines, program, *settings):
        (self.folder / "main.cpp").write_text(program, encoding="utf-8")
        (self.folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\nenable_testing()\n"
            "add_executable(app main.cpp)\n" + cmake_lines)
        self.call("cmake", "-B", "out", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *settings,
                  env={k: v for k, v in os.environ.items() if k != "CXXFLAGS"})
        self.call("cmake", "--build", "out")

        commands = json.loads((self.folder / "out/compile_commands.json").read_text())
        self.assertEqual(len(commands), 1, "rpg built something of its own")
        self.assertIn("Total Tests: 0", self.call("ctest", "--test-dir", "out", "-N"))
        self.flags = re.findall(r" (-[WmfOD]\S*)", commands[0]["command"])
        return self.call("out/app")

    def test_readme_program_with_an_installed_package_that_was_moved(self):
        for language, text in code_blocks(ROOT / "docs/install.md"):
            if language == "sh":
                self.call("bash", "-ec", "cd rpg\n" + text,
                          env={**os.environ, "HOME": str(self.folder)})
        (self.folder / ".local").rename(self.folder / "moved")
        shutil.rmtree(self.folder / "rpg")

        program = next(text for kind, text in code_blocks(ROOT / "README.md") if kind == "cpp")
        printed = self.build_and_run(FIND_PACKAGE, program, "-DCMAKE_CXX_FLAGS=-O1", NO_JSON,
                                     f"-DCMAKE_PREFIX_PATH={self.folder}/moved")
        self.assertEqual(self.flags, ["-O1"])
        returns = [float(x) for x in re.findall(r"return (\S+)", printed)]
        self.assertGreater(returns[-1], returns[0] / 4, "the program does not learn")
        self.build_and_run(FIND_PACKAGE + WITH_IO, SAVING_PROGRAM, "-DCMAKE_CXX_FLAGS=",
                           "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=OFF")
        if MPIRUN:
            self.build_and_run(FIND_PACKAGE + WITH_MPI, MPI_PROGRAM)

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

    def test_fetch_content_from_a_git_url(self):
        git = ["git", "-C", "rpg", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "--no-gpg-sign", "--message=all")
        self.build_and_run(FETCH_CONTENT + WITH_IO, JSON_PROGRAM,
                           f"-DRPG_URL=file://{self.folder}/rpg")
        self.assertEqual(self.flags, [])
