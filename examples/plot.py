#!/usr/bin/env python3
"""Draws what the rpg program, the sweeps and the linear study have written."""

import argparse
import importlib.util
import os
import re
import sys
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"


def find_matplotlib() -> None:
    """A system's packages belong to its own Python, which may not be the first on PATH."""
    if importlib.util.find_spec("matplotlib") and sys.version_info >= (3, 11):
        return
    if sys.executable != SYSTEM_PYTHON and os.path.exists(SYSTEM_PYTHON):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    sys.exit("error: this needs Python 3.11 and matplotlib; on Debian, install python3-matplotlib")


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    pictures = parser.add_subparsers(dest="picture", required=True)
    for name, shows, reads in [
            ("curves", "return and detection ratio over seeds", "folders from rpg train"),
            ("sweep", "return over seeds, task by task", "CSV files from bench/sweep.py"),
            ("attacks", "return over seeds, attack by attack", "CSV files from bench/sweep.py"),
            ("deltas", "return and detection ratio by delta", "CSV files from bench/sweep.py"),
            ("gap", "the gap against eps, beside the lower bound", "CSV files from study eps"),
            ("robots", "policies side by side", "CSV files from rpg eval --poses")]:
        picture = pictures.add_parser(name, help=shows, description=f"Draws {shows}.")
        picture.add_argument("inputs", type=Path, nargs="+", help=reads)
        picture.add_argument("--out", type=Path, default=Path(f"{name}.png"),
                             help="a .png, .svg or .pdf; for robots, a .gif is an animation")
        if name in ("sweep", "attacks", "deltas"):
            picture.add_argument("--only", default="",
                                 help="draw the conditions that match this regular expression")
        if name == "robots":
            picture.add_argument("--seconds", type=float, default=4, help="how much to show")
    return parser.parse_args()


def main() -> None:
    arguments = parse()
    find_matplotlib()
    from plots import curves, gap, robots, sweep

    sweeps = {"sweep": sweep.draw, "attacks": sweep.draw_attacks, "deltas": sweep.draw_deltas}
    try:
        if arguments.picture == "robots":
            robots.draw(arguments.inputs, arguments.out, arguments.seconds)
        elif arguments.picture in sweeps:
            sweeps[arguments.picture](arguments.inputs, arguments.out, arguments.only)
        else:
            (gap.draw if arguments.picture == "gap" else curves.draw)(arguments.inputs,
                                                                      arguments.out)
    except (OSError, ValueError, re.error) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    print(arguments.out)


if __name__ == "__main__":
    main()
