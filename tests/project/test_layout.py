"""The headers keep to the layout of docs/architecture.md."""

import re
import subprocess
import sys
import unittest

from support import BIN, ROOT

LIBRARY = ROOT / "include/rpg"
ORDER = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
# What a folder may include beside Eigen and the standard library.
EXTRAS = {"core": {"immintrin.h", "sched.h"},
          "io": {"nlohmann/json.hpp", "fcntl.h", "unistd.h"}, "mpi": {"mpi.h"}}


def includes(header):
    return re.findall(r'^\s*#\s*include\s*[<"](.+?)[>"]', header.read_text("utf-8"), re.M)


def headers_in(folder):
    """Those of a folder, less the old paths that only forward to where their contents now are."""
    return [header for header in (LIBRARY / folder).glob("*.hpp")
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
            f"rpg/{folder}/{header.name}" for folder in ORDER if folder not in ("io", "mpi")
            for header in headers_in(folder)])

    @unittest.skipUnless(sys.platform == "linux", "it reads the kinds of ELF symbols")
    def test_no_header_defines_what_is_not_inline(self):
        # Two files that included such a header would not link. rpg_tests includes every header.
        listing = subprocess.check_output(["nm", "--demangle", "--defined-only", BIN / "rpg_tests"],
                                          text=True)
        symbols = re.findall(r"^\w+ (\w) (rpg::.*)", listing, re.M)
        self.assertIn("W", [kind for kind, _ in symbols])  # An inline function's symbol is weak.
        self.assertEqual([name for kind, name in symbols if kind in "BDRT"], [])

    def test_every_header_path_of_the_release_still_exists(self):
        listing = subprocess.run(["git", "ls-tree", "-r", "--name-only", "af20806", "include"],
                                 cwd=ROOT, capture_output=True, text=True)
        if listing.returncode != 0:
            self.skipTest("this checkout has no history")
        paths = listing.stdout.split()
        self.assertIn("include/rpg/rpg.hpp", paths)
        self.assertEqual([path for path in paths if not (ROOT / path).exists()], [])
