"""SEVER against the figures that Diakonikolas et al. (2019) published for their qsar data."""

import csv
import itertools
import os
import subprocess
import unittest
from pathlib import Path

from support import BIN

DATA = Path(os.environ["RPG_QSAR"])

# By ε and the attack's size: the test error with no defence, and with SEVER.
PUBLISHED = {
    (0.02, 1): (1.774, 1.211), (0.02, 3): (1.535, 1.211), (0.02, 8): (1.401, 1.208),
    (0.05, 1): (1.645, 1.218), (0.05, 3): (1.367, 1.225), (0.05, 8): (1.378, 1.224),
    (0.10, 1): (1.492, 1.276), (0.10, 3): (1.296, 1.438), (0.10, 8): (1.414, 1.230),
}


@unittest.skipUnless((DATA / "train.txt").exists(), "no qsar data: set RPG_QSAR_DIR in CMake")
class Qsar(unittest.TestCase):
    def test_published_figures(self):
        # The synthetic case comes last, and test_sever_synthetic.py has it.
        with subprocess.Popen([BIN / "qsar", DATA], stdout=subprocess.PIPE, text=True) as program:
            rows = csv.DictReader(program.stdout)
            clean, *attacked = itertools.takewhile(lambda row: row["data"] == "qsar", rows)
            program.kill()
        self.assertEqual(clean["no_defence"], "1.2310")
        self.assertEqual(len(attacked), 3 * len(PUBLISHED))
        for row in attacked:
            with self.subTest(row):
                no_defence, sever = PUBLISHED[float(row["eps"]), int(row["size"])]
                self.assertAlmostEqual(float(row["no_defence"]), no_defence, delta=0.03)
                self.assertLessEqual(float(row["sever"]), sever + 0.02)
                self.assertLess(float(row["sever_default"]), 1.438)
                self.assertLess(float(row["sever_threshold"]), sever + 0.16)
                if row["eps"] == "0.02" or row["size"] == "1":
                    self.assertLess(float(row["sever_threshold"]), 1.25)
