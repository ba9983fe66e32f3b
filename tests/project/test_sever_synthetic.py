"""The synthetic case of the SEVER paper."""

import csv

from support import BIN, InFolder


class Synthetic(InFolder):
    def test_sever_undoes_the_attack(self):
        rows = list(csv.DictReader(self.call(BIN / "qsar").splitlines()))
        self.assertEqual(len(rows), 3)
        for row in rows:
            self.assertGreater(float(row["no_defence"]), 2)
            self.assertLessEqual(float(row["sever"]), 0.012)

    def test_missing_or_broken_data_are_named(self):
        self.assertIn("train.txt: cannot be read", self.call(BIN / "qsar", ".", status=1))
        (self.folder / "train.txt").write_text("1.5 0101\n")
        self.assertIn("needs 410 features", self.call(BIN / "qsar", ".", status=1))
