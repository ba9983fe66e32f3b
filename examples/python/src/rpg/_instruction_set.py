"""Loads the library's arithmetic, as built for the widest vectors that the processor has.

On x86-64 Linux the wheel has that library once for each instruction set. All have one name, so the
extension module takes whichever is loaded before it.
"""

import ctypes
import os
from pathlib import Path

FOLDER = Path(__file__).with_name("arithmetic")
SETS = ("sse2", "avx2", "avx512")  # Each includes those before it.


def load() -> str:
    """Returns the name of the instruction set, or "default" if the build has no choice."""
    usable: tuple[str, ...] = ("default",)
    if FOLDER.exists():
        usable = SETS[:ctypes.CDLL(str(FOLDER / "librpg_processor.so")).rpg_vector_level() + 1]
    name = os.environ.get("RPG_INSTRUCTION_SET", "").strip().lower() or usable[-1]
    if name not in usable:
        raise ImportError(f"rpg: RPG_INSTRUCTION_SET is {name!r}, but on this processor this "
                          f"build can use only {', '.join(usable)}")
    if FOLDER.exists():
        ctypes.CDLL(str(FOLDER / name / "librpg_arithmetic.so"))
    return name


instruction_set = load()
