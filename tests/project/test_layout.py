"""The headers keep to the layout of docs/architecture.md."""

import re
import unittest

from support import ROOT

LIBRARY = ROOT / "include/rpg"
ORDER = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
# What a folder may include beside Eigen and the standard library.
EXTRAS = {"core": {"immintrin.h", "sched.h"},
          "io": {"nlohmann/json.hpp", "fcntl.h", "sys/stat.h", "unistd.h"}, "mpi": {"mpi.h"}}


def includes(header):
    code = re.sub(r'R"\(.*?\)"', "", header.read_text("utf-8"), flags=re.S)  # without exported C
    return re.findall(r'^\s*#\s*include\s*[<"](.+?)[>"]', code, re.M)


def headers_in(folder):
    """Those of a folder, less the old paths that only forward to where their contents now are."""
    return [header for header in (LIBRARY / folder).rglob("*.[hi]pp")
            if "This path is kept for programs that include it" not in header.read_text("utf-8")]


def may_include(folder, name):
    if name.startswith("rpg/"):
        other = name.split("/")[1]
        return other == folder or (other in ORDER[:ORDER.index(folder)] and other != "io")
    return bool(re.fullmatch(r"Eigen/\w+|[a-z_]+", name)) or name in EXTRAS.get(folder, ())


class Layout(unittest.TestCase):
    def test_the_docs_list_every_folder(self):
        self.assertCountEqual(ORDER, [path.name for path in LIBRARY.iterdir() if path.is_dir()])

    def test_a_folder_includes_only_those_above_it(self):
        for folder in ORDER:
            for header in headers_in(folder):
                for name in includes(header):
                    self.assertTrue(may_include(folder, name), f"{header} includes {name}")

    def test_the_main_header_reaches_all_that_needs_only_eigen(self):
        reached = ["rpg/rpg.hpp"]
        for header in reached:
            reached += [name for name in includes(LIBRARY.parent / header)
                        if name.startswith("rpg/") and name not in reached]
        self.assertCountEqual(reached[1:], [
            header.relative_to(LIBRARY.parent).as_posix()
            for folder in ORDER if folder not in ("io", "mpi") for header in headers_in(folder)])

    def test_the_bodies_of_each_header_are_in_both_kinds_of_build(self):
        compiled = [name for part in LIBRARY.glob("compiled/*.cpp") for name in includes(part)]
        for bodies in LIBRARY.rglob("*.ipp"):
            name = bodies.relative_to(LIBRARY.parent).as_posix()
            self.assertIn(name, includes(bodies.with_suffix(".hpp")))
            if "_INLINE " in bodies.read_text("utf-8"):
                self.assertEqual(compiled.count(name), 1, name)

    def test_only_the_rpg_program_includes_its_own_headers(self):
        for folder in "bench", "examples", "tests":
            for source in (ROOT / folder).rglob("*.[ch]pp"):
                if source.parent != ROOT / "examples/cli":
                    self.assertEqual([name for name in includes(source) if "cli/" in name], [])
