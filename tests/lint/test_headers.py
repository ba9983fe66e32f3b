"""Each header includes what it needs. `./run lint` runs this, since it takes clang.

To compile the headers one by one would take many minutes. Clang can instead read them all once, as
the parts of one module, and let each part see only the parts that it includes.
"""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"
# With RPG_COMPILED a header does not include its bodies, so each of the two must stand alone. The
# bodies of a template are always part of its header.
HEADERS = sorted(path for path in INCLUDE.rglob("*.[hi]pp")
                 if path.suffix == ".hpp" or "_INLINE " in path.read_text("utf-8"))

# The standard library is visible to all parts, so its use is checked by name.
STANDARD_HEADERS = {
    **{name: name for name in ["array", "atomic", "bitset", "chrono", "condition_variable", "deque",
                               "filesystem", "latch", "list", "map", "mutex", "numbers", "optional",
                               "queue", "set", "span", "string_view", "thread", "tuple",
                               "unordered_map", "unordered_set", "variant", "vector"]},
    "accumulate|iota|partial_sum|inner_product": "numeric", "[io]?fstream": "fstream",
    "[io]?stringstream": "sstream", "function": "functional", "endian|bit_cast|rotl": "bit",
    "(shared|unique)_ptr|make_(shared|unique)": "memory", "system_error": "system_error",
    "same_as|convertible_to|invocable|floating_point|copy_constructible": "concepts",
}


def includes(header):
    text = re.sub("#ifndef RPG_COMPILED.*?#endif", "", header.read_text("utf-8"), flags=re.S)
    return re.findall(r"^\s*#\s*include <(.+?)>", text, re.M)


def reached_from(header):
    names = includes(header)
    for name in names:
        if name.startswith("rpg/"):
            names += [more for more in includes(INCLUDE / name) if more not in names]
    return names


def first_vector_header(names, seen):
    """The first header that brings in the vector intrinsics, in the preprocessor's order."""
    for name in names:
        if name.startswith(("Eigen/", "immintrin.h")):
            return name
        if name.startswith("rpg/") and name not in seen:
            seen.add(name)
            if found := first_vector_header(includes(INCLUDE / name), seen):
                return found
    return None


def errors_in(headers, visible_to_all, *flags):
    with tempfile.TemporaryDirectory() as folder:
        prelude, parts = Path(folder, "prelude.hpp"), Path(folder, "all.modulemap")
        prelude.write_text("".join(f"#include <{name}>\n" for name in visible_to_all))
        parts.write_text("module all {\n" + "".join(
            f'module part{i} {{ header "{path}" export * }}\n' for i, path in enumerate(headers)
        ) + "}\n")
        done = subprocess.run(
            ["clang++", "-std=c++20", "-xc++", "-Wfatal-errors", *flags,
             "-fmodules", "-fno-implicit-modules", "-fno-implicit-module-maps", "-fmodule-name=all",
             "-Xclang", "-fmodules-local-submodule-visibility", "-Xclang", "-emit-module",
             "-include", prelude, "-c", parts, "-o", Path(folder, "all.pcm")],
            capture_output=True, text=True)
    return done.stderr or "clang failed" if done.returncode else ""


class Headers(unittest.TestCase):
    maxDiff = None

    def test_each_includes_the_parts_of_rpg_and_eigen_that_it_uses(self):
        outside = {name for header in HEADERS for name in includes(header)
                   if not name.startswith(("rpg/", "Eigen/"))}
        flags = subprocess.check_output(["mpicxx", "--showme:compile"], text=True).split()
        self.assertEqual(errors_in(HEADERS, ["Eigen/Core", *sorted(outside)], *flags, "-I", INCLUDE,
                                   "-isystem", "/usr/include/eigen3", "-DEIGEN_DONT_VECTORIZE",
                                   "-DOMPI_SKIP_MPICXX", "-DRPG_COMPILED", "-DRPG_COMPILED_IO"), "")

    def test_a_missing_include_would_be_found(self):
        with tempfile.TemporaryDirectory() as folder:
            first, second = Path(folder, "first.hpp"), Path(folder, "second.hpp")
            first.write_text("#pragma once\nstruct Thing {};\n")
            second.write_text("#pragma once\nThing make();\n")
            self.assertIn("Thing", errors_in([first, second], []))
            second.write_text('#pragma once\n#include "first.hpp"\nThing make();\n')
            self.assertEqual(errors_in([first, second], []), "")

    def test_each_includes_the_standard_headers_that_it_uses(self):
        for header in INCLUDE.rglob("*.[hi]pp"):
            code, reached = re.sub("//.*", "", header.read_text("utf-8")), reached_from(header)
            missing = [name for pattern, name in STANDARD_HEADERS.items()
                       if re.search(rf"std::({pattern})\b", code) and name not in reached]
            with self.subTest(header.name):
                self.assertEqual(missing, [])

    def test_each_reads_the_intrinsics_before_eigen_does(self):
        # Otherwise GCC 12 warns inside them, but only when it compiles for AVX-512. See types.hpp.
        for file in set(INCLUDE.rglob("*.[chi]pp")) - {INCLUDE / "rpg/core/compiled.hpp"}:
            with self.subTest(file.name):
                self.assertIn(first_vector_header(includes(file), set()), [None, "immintrin.h"])

    def test_each_short_example_includes_the_environments_that_it_uses(self):
        # The precompiled header would hide a missing include of rpg.
        for example in INCLUDE.parent.glob("examples/*.cpp"):
            text = example.read_text("utf-8")
            self.assertIn("#include <rpg/", text)
            for name in re.findall(r"envs::(\w+)", text):
                header = re.sub(r"\B([A-Z])", r"_\1", name).lower()
                self.assertIn(f'#include "envs/{header}.hpp"', text, example.name)
