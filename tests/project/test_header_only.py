"""The README's program without rpg::compiled, which every other program links."""

import re
import sys

from support import COMPILE, ROOT, code_blocks
from users_project import FIND_PACKAGE, WITH_IO, UsersProject

PROGRAM = next(text for kind, text in code_blocks(ROOT / "README.md") if kind == "cpp")
SAVING = """
#include <rpg/io/checkpoint.hpp>
const int printed = [] {
  rpg::io::Checkpoint checkpoint;
  checkpoint.notes()["a"] = "a note came back";
  checkpoint.save("saved");
  return std::puts(rpg::io::Checkpoint::load("saved").notes().at("a").c_str());
}();
"""


class HeaderOnly(UsersProject):
    def check_only_inline_definitions(self):
        """Two files that included a header with any other would not link."""
        if sys.platform == "linux":
            listing = self.call("nm", "--demangle", "--defined-only", "out/app")
            symbols = re.findall(r"^\w+ (\w) (rpg::.*)", listing, re.M)
            self.assertIn("W", [kind for kind, _ in symbols])  # An inline function's is weak.
            self.assertEqual([name for kind, name in symbols if kind in "BDRT"], [])

    def test_the_readme_program_learns_and_saves(self):
        self.install_and_move()
        printed = self.build_and_run(
            FIND_PACKAGE + WITH_IO, PROGRAM + SAVING, f"-DCMAKE_PREFIX_PATH={self.folder}/moved",
            "-DCMAKE_CXX_FLAGS=-O1")
        self.assertEqual(self.flags, ["-O1"])
        self.assertIn("a note came back", printed)
        returns = [float(x) for x in re.findall(r"return (\S+)", printed)]
        self.assertGreater(returns[-1], returns[0] / 4, "the program does not learn")
        self.check_only_inline_definitions()

    def test_the_readme_program_gives_no_warning(self):
        """Some warnings need the optimiser, and depend on what it inlines."""
        (self.folder / "main.cpp").write_text(PROGRAM, encoding="utf-8")
        self.assertEqual(self.call(*COMPILE, "-O2", "-Wall", "-Wextra", "-Werror", "-S",
                                   "main.cpp"), "")
