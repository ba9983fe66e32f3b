"""Prints the C++ programs of the manual as one program, which CMake builds for test_docs.py.

It exits with the number of the first that fails. The programs of the other pages have their own
tests; see test_docs.py.
"""

import re
from pathlib import Path

INCLUDE = re.compile(r"^#include .*\n", re.M)

pages = sorted((Path(__file__).resolve().parents[2] / "docs").glob("*.md"))
programs = [text for page in pages if page.name not in ("mpi.md", "tutorial.md")
            for text in re.findall(r"^```cpp\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)]
assert programs
for text in programs:
    assert "<rpg/rpg.hpp>" in text, "A missing include would go unnoticed in:\n" + text
    print("".join(INCLUDE.findall(text)))
for number, text in enumerate(programs, 1):
    body = INCLUDE.sub("", text).replace("int main()", "int run()")
    print(f"namespace program_{number} {{\n{body}}}")
print("int main() {")
for number in range(1, len(programs) + 1):
    print(f"  if (program_{number}::run() != 0) return {number};")
print("}")
