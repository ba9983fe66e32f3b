#!/usr/bin/env python3
"""Prints the processor seconds to compile the README's program, and small Eigen programs.

The README's is compiled as header-only, and as it is with rpg::compiled.
"""

import argparse
import os
import re
import resource
import subprocess
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
EIGEN_PROGRAM = """
#include <Eigen/Dense>
#include <iostream>

int main() {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(50, 50);
  const Eigen::MatrixXd gram = a.transpose() * a;
  std::cout << gram.SOLVER().solve(Eigen::VectorXd::Ones(50)).norm();
}
"""


def seconds_to_compile(program: str, eigen: str) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run([os.environ.get("CXX", "c++"), "-std=c++20", "-O2", f"-I{ROOT}/include",
                    f"-isystem{eigen}", "-xc++", "-", "-S", "-o", "-"],
                   input=program, text=True, check=True, stdout=subprocess.DEVNULL)
    return spent() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--eigen", default="/usr/include/eigen3", help="the folder of its headers")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    readme = re.findall(r"```cpp\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[0]
    programs = {"README": readme, "README with rpg::compiled": "#define RPG_COMPILED\n" + readme,
                **{solver: EIGEN_PROGRAM.replace("SOLVER", solver)
                   for solver in ("ldlt", "colPivHouseholderQr")}}
    rounds = [[seconds_to_compile(program, arguments.eigen) for program in programs.values()]
              for _ in range(arguments.rounds)]
    seconds = [median(column) for column in zip(*rounds)]
    for name, own in zip(programs, seconds):
        print(f"{name}: {own:.1f} s; the README's takes {seconds[0] / own:.1f} times that")


if __name__ == "__main__":
    main()
