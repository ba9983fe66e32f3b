"""A CMake project that uses rpg as docs/install.md says."""

import json
import os
import re
import shutil

from support import ROOT, InFolder, code_blocks

FIND_PACKAGE, SUBDIRECTORY, FETCH_CONTENT, COMPILED, WITH_IO, WITH_MPI = [
    text for language, text in code_blocks(ROOT / "docs/install.md") if language == "cmake"]


class UsersProject(InFolder):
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

    def build_and_run(self, cmake_lines, program, *settings):
        commands = self.configure(cmake_lines, program, *settings)
        self.call("cmake", "--build", "out")
        self.assertEqual(list(self.folder.glob("out/**/*rpg_compiled.a")), [])
        self.assertEqual(len(commands), 1, "rpg built something of its own")
        self.assertIn("Total Tests: 0", self.call("ctest", "--test-dir", "out", "-N"))
        self.flags = re.findall(r" (-[WmfOD]\S*)", commands[0]["command"])
        return self.call("out/app")

    def install_and_move(self):
        """Leaves an installed package in the folder `moved`, and no sources."""
        for language, text in code_blocks(ROOT / "docs/install.md"):
            if language == "sh":
                self.call("bash", "-ec", "cd rpg\n" + text,
                          env={**os.environ, "HOME": str(self.folder)})
        (self.folder / ".local").rename(self.folder / "moved")
        shutil.rmtree(self.folder / "rpg")
