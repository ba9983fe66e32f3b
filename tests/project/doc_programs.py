"""Writes each C++ program of the manual into a folder, and prints their paths for CMake.

test_docs.py runs them. The programs of mpi.md and tutorial.md have their own tests.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def programs():
    """The text of each, by the name that it is built under."""
    return {f"doc_{page.stem}_{number}": text for page in PAGES
            if page.name not in ("mpi.md", "tutorial.md")
            for number, text in enumerate(
                re.findall(r"^```cpp\n(.*?)^```", page.read_text("utf-8"), re.M | re.S), 1)}


if __name__ == "__main__":
    paths = []
    for name, text in programs().items():
        assert "<rpg/rpg.hpp>" in text, "A missing include would go unnoticed in:\n" + text
        paths.append(Path(sys.argv[1], name + ".cpp"))
        if not paths[-1].exists() or paths[-1].read_text("utf-8") != text:
            paths[-1].write_text(text, "utf-8")
    print(*paths, sep=";", end="")
