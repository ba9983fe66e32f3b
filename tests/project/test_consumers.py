"""The three ways into a user's CMake project, each from the text of docs/install.md."""

import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from support import MPIRUN, ROOT, InFolder, code_blocks

FIND_PACKAGE, SUBDIRECTORY, FETCH_CONTENT, COMPILED, WITH_IO, WITH_MPI = [
    text for language, text in code_blocks(ROOT / "docs/install.md") if language == "cmake"]
SMALL_PROGRAM = """
#include <rpg/core/spaces.hpp>
int main() { return rpg::Box{3}.size() == 3 ? 0 : 1; }
"""
SAVING = """
#include <rpg/io/checkpoint.hpp>
const int printed = [] {
  rpg::io::Checkpoint checkpoint;
  checkpoint.notes()["a"] = "a note came back";
  checkpoint.save("saved");
  return std::puts(rpg::io::Checkpoint::load("saved").notes().at("a").c_str());
}();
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


class Consumers(InFolder):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT, self.folder / "rpg", ignore=shutil.ignore_patterns(
            ".*", "build*", "runs"))

    def configure(self, cmake_lines, program, *settings):
        """Returns the commands that would compile the project."""
        (self.folder / "main.cpp").write_text(program, encoding="utf-8")
        (self.folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\nenable_testing()\n"
            "add_executable(app main.cpp)\n" + cmake_lines)
        self.call("cmake", "-B", "out", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *settings,
                  env={k: v for k, v in os.environ.items() if k != "CXXFLAGS"})
        return json.loads((self.folder / "out/compile_commands.json").read_text())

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
        return {path.name: words[:words.index("-o")] + ["-c", path] for path, words in files.items()}

    def check_only_inline_definitions(self):
        """Two files that included a header with any other would not link."""
        if sys.platform == "linux":
            listing = self.call("nm", "--demangle", "--defined-only", "out/app")
            symbols = re.findall(r"^\w+ (\w) (rpg::.*)", listing, re.M)
            self.assertIn("W", [kind for kind, _ in symbols])  # An inline function's is weak.
            self.assertEqual([name for kind, name in symbols if kind in "BDRT"], [])

    def build_and_run(self, cmake_lines, program, *settings):
        commands = self.configure(cmake_lines, program, *settings)
        self.call("cmake", "--build", "out")
        self.assertEqual(list(self.folder.glob("out/**/*rpg_compiled.a")), [])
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
        self.build_and_run(FIND_PACKAGE, SMALL_PROGRAM, NO_JSON,
                           f"-DCMAKE_PREFIX_PATH={self.folder}/moved")
        if MPIRUN:
            self.build_and_run(FIND_PACKAGE + WITH_MPI, MPI_PROGRAM)

        # This is the one program that compiles the whole library as header-only.
        printed = self.build_and_run(FIND_PACKAGE + WITH_IO, program + SAVING, WITH_JSON,
                                     "-DCMAKE_CXX_FLAGS=-O1")
        self.assertEqual(self.flags, ["-O1"])
        self.assertIn("a note came back", printed)
        returns = [float(x) for x in re.findall(r"return (\S+)", printed)]
        self.assertGreater(returns[-1], returns[0] / 4, "the program does not learn")
        self.check_only_inline_definitions()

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
