"""The observer and the history, from the command line."""

import re

from support import RPG, InFolder, results

TANK = ["train", "--env=QuadrupleTank", "--hidden=16", "--critic-hidden=16", "--batch-steps=1000"]


class Observer(InFolder):
    def score(self, *words):
        return float(re.search(r"mean return (\S+)", self.call(RPG, "eval", *words))[1])

    def test_the_shipped_file_survives_a_dead_gauge_and_the_bare_policy_does_not(self):
        self.call(RPG, *TANK, "--observer", "--steps=1e5", "--out=run")
        shipped, clean = "run/policy.safetensors", self.score("run")
        self.assertLess((self.folder / shipped).stat().st_size, 200_000)
        self.assertEqual(self.score(shipped), clean)
        self.assertGreater(self.score(shipped, "--faults=dead:10:0"), 1.3 * clean)
        self.assertLess(self.score(shipped, "--faults", "dead:10:0", "--bare"), 3 * clean)

    def test_an_observer_is_fitted_to_a_trained_policy_and_leaves_that_as_it_is(self):
        self.call(RPG, *TANK, "--steps=1e5", "--out=run")
        fit, dead = ["fit-observer", "run", "--steps=3e4", "--out=new/fitted"], "--faults=dead:10:0"
        self.call(RPG, *fit)
        self.assertEqual(self.score("new/fitted", dead, "--bare"), self.score("run", dead))
        self.assertLess(self.score("run", dead), 3 * self.score("run"))
        self.assertGreater(self.score("new/fitted", dead), 1.3 * self.score("run"))
        self.assertIn("already exists", self.call(RPG, *fit, status=2))

    def test_a_resumed_run_ends_as_an_unbroken_one(self):
        run = [*TANK, "--observer", "--history=2", "--faults=dropped", "--attack=oppose",
               "--eps=0.1"]
        whole = self.call(RPG, *run, "--steps=4000", "--out=a")
        self.call(RPG, *run, "--steps=2000", "--out=b")
        resumed = self.call(RPG, "train", "--resume", "--steps=4000", "--out=b")
        self.assertEqual(results(self.folder / "b"), results(self.folder / "a"))
        self.assertIn(re.search(r"Observer: it replaced 2\d.*", whole)[0], resumed)
        self.assertNotIn("--observer", whole)

    def test_false_readings_bring_the_advice_to_use_it(self):
        self.assertIn("--observer", self.call(RPG, *TANK, "--faults=dropout:0.1", "--steps=1000"))
        self.assertNotIn("--observer", self.call(RPG, *TANK, "--faults=flip:0.1", "--steps=1000"))

    def test_a_wrong_fault_is_named(self):
        self.call(RPG, *TANK, "--history=1", "--steps=1", "--out=run")
        self.assertIn("dropped", self.call(RPG, "eval", "run", "--faults=droped", status=2))
        self.assertIn("the failing sensor is 6",
                      self.call(RPG, "eval", "run", "--faults=dead:1:6", status=2))
