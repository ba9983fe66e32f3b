"""bench/sweep.py's arithmetic, and its files."""

import re
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

from support import ROOT, InFolder

sys.path.append(str(ROOT / "bench"))
import ablate  # noqa: E402
import runs  # noqa: E402


def made_up_run(*returns):
    return [{"steps": 10 * (i + 1), "true_return": x, "corrupted_steps": i, "corrupted_cut": i % 2,
             "clean_cut": 0} for i, x in enumerate(returns)]


class Ablation(unittest.TestCase):
    def test_the_manual_and_the_headers_have_each_rule(self):
        text = "".join((ROOT / "docs" / page).read_text("utf-8")
                       for page in ("repair.md", "guard.md"))
        self.assertEqual(re.findall(r"^\d+\. \*\*(.*?)\.\*\*", text.lower(), re.M), ablate.RULES)
        switched = "".join(ablate.switched_headers().values())
        for rule in ablate.RULES:
            self.assertIn(ablate.variable_of(rule), switched)


class Summaries(unittest.TestCase):
    def test_a_score_runs_from_the_untrained_baseline_to_the_trained_one(self):
        baseline = [made_up_run(-20, 0, 100, 120), made_up_run(0, 0, 60, 80)]
        self.assertEqual(runs.finals(baseline, tail=0), [120, 80])
        self.assertEqual(runs.finals(baseline, tail=0.25), [110, 70])
        self.assertEqual(runs.scores([made_up_run(5, 5, 30, 50)], baseline, tail=0.25), [0.5])

    def test_the_peak_is_of_the_mean_and_not_of_each_seed(self):
        self.assertEqual(runs.peak([made_up_run(0, 10, 4), made_up_run(0, 0, 8)]), 6)

    def test_thinning_keeps_the_ends_and_the_detection_ratio(self):
        run = made_up_run(*range(201))
        thinned = runs.thin(run)
        self.assertEqual((len(thinned), thinned[0], thinned[-1]["steps"]), (51, run[0], 2010))
        self.assertEqual(thinned[1]["true_return"], 2.5)
        self.assertAlmostEqual(runs.total([thinned])["corrupted_cut"], 10000 / 20100)

    def test_a_batch_counts_in_the_mended_share_by_its_corrupted_steps(self):
        metrics = [{"corrupted_steps": "30", "corrupted_mended": "1", "clean_mended": "0.5"},
                   {"corrupted_steps": "10", "corrupted_mended": "0", "clean_mended": "0"}]
        self.assertEqual(runs.mended_shares(metrics),
                         {"run_corrupted_mended": 0.75, "run_clean_mended": 0.25})

    def test_the_bootstrap_interval_is_that_of_the_exact_distribution(self):
        # The mean of 10 draws from five 0s and five 1s is binomial, and 95% lie in [0.2, 0.8].
        self.assertEqual(runs.ratio_interval([0, 1] * 5, [2]), (0.1, 0.4))
        self.assertEqual(runs.ratio_interval([6], [1, 3]), (2, 6))


class Files(InFolder):
    def test_runs_that_end_at_once_all_reach_the_experiments_file(self):
        path = self.folder / "a.csv"
        expected = {("flip_guard", seed): made_up_run(seed, 0.5) for seed in range(1, 21)}
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda key: runs.save(path, *key, expected[key]), expected))
        self.assertEqual(runs.load(path), expected)

    def test_a_runs_summary_stays_in_its_last_row_beside_runs_that_have_none(self):
        path, run = self.folder / "a.csv", made_up_run(1, 2)
        runs.save(path, "old", 1, made_up_run(3))
        run[-1].update(clean_return=0, warnings=2)
        runs.save(path, "new", 1, run)
        self.assertEqual(runs.load(path), {("old", 1): made_up_run(3), ("new", 1): run})

    def test_the_folder_of_release_1_is_read_too(self):
        (self.folder / "a").mkdir()
        (self.folder / "a/flip-2_fpg_3.csv").write_text(
            "steps,true_return,corrupted_steps,corrupted_cut,clean_cut\n10,7,0,0,0\n")
        self.assertEqual(runs.load(self.folder / "a.csv"), {("flip-2_fpg", 3): made_up_run(7)})
