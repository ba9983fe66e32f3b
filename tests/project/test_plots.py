"""examples/plot.py."""

import os
import re

from support import KEPT_RUN, ROOT, RPG, InFolder, needs_robots, python_with

PLOT = ROOT / "examples/plot.py"
HEADING = "steps,true_return,corrupted_steps,corrupted_cut\n"


class Plots(InFolder):
    def made_up_run(self, name, settings, rows):
        (self.folder / name).mkdir()
        (self.folder / name / "settings.toml").write_text(settings)
        (self.folder / name / "metrics.csv").write_text(HEADING + rows)

    def evaluate(self, expression):
        return self.call(python_with("matplotlib"), "-B", "-c", "from pathlib import Path\n"
                         f"from plots.curves import *\nprint({expression})",
                         env={**os.environ, "PYTHONPATH": str(PLOT.parent)}).splitlines()[-1]

    def test_seeds_share_a_line_and_its_numbers_are_right(self):
        self.made_up_run("a", 'seed = 1\nfilter = "guard"', "10,1,0,0\n20,3,10,1\n30,5,0,0\n")
        self.made_up_run("b", 'seed = 2\nfilter = "guard"', "5,0,0,0\n20,6,30,0.5\n25,")
        self.made_up_run("c", 'seed = 1\nfilter = "none"', "10,1,0,0\n")
        self.assertEqual(
            self.evaluate("list(g := group([Path(x) for x in 'abc'])),"
                          "returns(runs := g['filter guard'])[1].tolist(), *detection(runs)[1]"),
            "['filter guard', 'filter none'] [[1.0, 3.0], [2.0, 6.0]] 0.625")

    def test_curves_and_gap(self):
        for seed in "12":
            self.call(RPG, "train", "--env=CartPole", "--attack=flip", "--eps=0.1", "--steps=900",
                      "--batch-steps=300", f"--seed={seed}", f"--out={seed}")
        self.call(PLOT, "curves", "1", "2", "--out=curves.svg")
        self.assertIn("attack flip, filter guard (2 seeds)",
                      (self.folder / "curves.svg").read_text())
        self.call(PLOT, "gap", ROOT / "bench/results/eps.csv", "--out=gap.svg")
        self.assertIn("lower bound", (self.folder / "gap.svg").read_text())
        self.assertNotIn("$", (self.folder / "gap.svg").read_text())

    def test_the_kept_runs_are_drawn(self):
        self.call(PLOT, "curves", KEPT_RUN, KEPT_RUN.with_name("format-2-sac-run"), "--out=a.svg")
        self.assertEqual(re.findall("<!-- (algo.*) -->", (self.folder / "a.svg").read_text()),
                         ["algo ppo", "algo sac"])

    def test_a_setting_is_compared_under_either_of_its_names(self):
        self.made_up_run("a", "damping = 0.1", "10,1,0,0\n")
        self.made_up_run("b", "cg-damping = 0.5", "10,1,0,0\n")
        self.assertEqual(self.evaluate("list(group([Path('a'), Path('b')]))"),
                         "['cg-damping 0.1', 'cg-damping 0.5']")

    def test_dollar_signs_in_a_label_stay_text(self):
        self.made_up_run("a", "model = '$a_b_c$.xml'", "10,1,0,0\n")
        self.made_up_run("b", "model = 'b.xml'", "10,1,0,0\n")
        self.call(PLOT, "curves", "a", "b", "--out=a.svg")
        self.assertIn("<!-- model $a_b_c$.xml -->", (self.folder / "a.svg").read_text())

    def test_only_the_chosen_conditions_of_an_experiment_are_drawn(self):
        (self.folder / "a.csv").write_text("condition,seed," + HEADING + "".join(
            f"{name},{seed},10,1,5,1\n" for name in ("none_none", "flip_fpg", "nan_fpg")
            for seed in (1, 2)))
        self.call(PLOT, "sweep", "a.csv", "--only=^none|flip", "--out=out.svg")
        self.assertEqual(re.findall("<!-- (a|attack.*) -->", (self.folder / "out.svg").read_text()),
                         ["a", "attack none, filter none", "attack flip, filter fpg"])
        self.assertIn("no condition", self.call(PLOT, "sweep", "a.csv", "--only=x", status=2))

    def test_each_attack_has_a_panel_in_each_experiments_row(self):
        for file, names in [("a.csv", ["nan_guard", "none_none", "flip_fpg", "flip_guard"]),
                            ("b.csv", ["nan_none"])]:
            (self.folder / file).write_text(
                "condition,seed," + HEADING + "".join(f"{name},1,10,1,5,1\n" for name in names))
        self.call(PLOT, "attacks", "a.csv", "b.csv", "--out=out.svg")
        self.assertEqual(
            re.findall("<!-- (a|b|attack .*) -->", (self.folder / "out.svg").read_text()),
            ["a", "attack none", "attack flip", "attack nan", "b", "attack nan"])

    def test_the_sweeps_of_release_1_are_grouped_by_folder_attack_and_filter(self):
        files = ["a/none_none_1.csv", "a/flip-16_fpg_1.csv", "a/flip-16_fpg_2.csv",
                 "a/flip-2_fpg_1.csv", "b/none_guard_1.csv"]
        for file in files:
            (self.folder / file).parent.mkdir(exist_ok=True)
            (self.folder / file).write_text(HEADING + "10,1,5,1\n20,2,5,0\n")

        def labels(picture, pattern):
            self.call(PLOT, picture, *files, "--out=out.svg")
            return re.findall(f"<!-- ({pattern}) -->", (self.folder / "out.svg").read_text())

        self.assertEqual(labels("sweep", "a|b|attack.*"), [
            "a", "b", "attack none, filter none", "attack flip-16, filter fpg",
            "attack flip-2, filter fpg", "attack none, filter guard"])
        self.assertEqual(labels("deltas", "none|flip.*"), ["none", "flip-2", "flip-16"])

    def test_bad_input_is_named(self):
        self.made_up_run("a", "", "10,x,0,0\n")
        self.assertIn("no column condition", self.call(PLOT, "sweep", "a/metrics.csv", status=2))
        self.assertIn("a/metrics.csv, line 2", self.call(PLOT, "curves", "a", status=2))
        self.assertIn("gone", self.call(PLOT, "curves", "gone", status=2))
        self.assertIn("no column time", self.call(PLOT, "robots", "a/metrics.csv", status=2))

    @needs_robots
    def test_robots(self):
        self.call(RPG, "train", "--env=Hopper-v4", "--steps=1", "--batch-steps=50", "--out=a")
        self.call(RPG, "eval", "a", "--poses=hopper.csv")
        self.call(PLOT, "robots", "hopper.csv", "--out=strip.svg")
        self.assertIn("+0.0 m", (self.folder / "strip.svg").read_text())
        self.call(PLOT, "robots", "hopper.csv", "hopper.csv", "--out=film.gif", "--seconds=0.1")
        self.assertTrue((self.folder / "film.gif").read_bytes().startswith(b"GIF89a"))
