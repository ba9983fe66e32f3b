"""bench/sweep.py's arithmetic."""

import sys
import unittest

from support import ROOT

sys.path.append(str(ROOT / "bench"))
import runs  # noqa: E402


def made_up_run(*returns):
    return [{"steps": 10 * (i + 1), "true_return": x, "corrupted_steps": i, "corrupted_cut": i % 2,
             "clean_cut": 0} for i, x in enumerate(returns)]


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
