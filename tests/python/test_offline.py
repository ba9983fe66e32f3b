"""rpg.learn_offline, on DataFrames."""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import gymnasium
import numpy as np
import pandas as pd

import rpg

ROOT = Path(__file__).resolve().parents[2]
SMALL = dict(updates=1500, minibatch=32, hidden=[16], critic_hidden=[16], discount=0.5,
             learning_rate=3e-3, critic_learning_rate=3e-3, progress_bar=False)


class Valve(gymnasium.Env):
    """The best opening is 2 + load / 2."""

    observation_space = gymnasium.spaces.Box(-2, 2, (1,))
    action_space = gymnasium.spaces.Box(-1, 3, (1,))

    def reset(self, *, seed=None, options=None):
        self.time = 0
        return np.zeros(1, np.float32), {}

    def step(self, action):
        reward = -abs(action[0] - 2 - np.sin(self.time / 10) / 2)
        self.time += 1
        return np.sin([self.time / 10], dtype=np.float32), reward, False, self.time >= 50, {}


def valve_log(rows=1500):
    """A controller that opens the valve by 1 too little, with a dither of 0.1."""
    rng = np.random.default_rng(1)
    load = np.sin(np.arange(rows) / 10) + rng.normal(0, 0.01, rows)
    opening = 1 + load / 2 + rng.normal(0, 0.1, rows)
    return pd.DataFrame({"when": pd.date_range("2024-03-01", periods=rows, freq="min"),
                         "opening": opening, "shift": "early", "load": load,
                         "profit": -abs(opening - 2 - load / 2)})


def learn(log, **more):
    return rpg.learn_offline(log, **{"actions": "opening", "reward": "profit", **SMALL, **more})


class LearnOffline(unittest.TestCase):
    def test_it_mends_a_frame_and_improves_on_its_controller(self):
        log = valve_log().drop(index=[400])
        log.loc[[100, 700], "load"] = -9999
        given = log.copy()
        learnt = learn(log, bounds=(-1, 3))
        pd.testing.assert_frame_equal(log, given)
        self.assertEqual(learnt.observations, ["load"])
        self.assertAlmostEqual(learnt.policy.act([0])[0], 1.15, delta=0.05)
        self.assertAlmostEqual(learnt.actions["opening"].variation, 0.1, delta=0.015)
        self.assertIn("1497 steps in 2 episodes", learnt.report())
        self.assertIn("Mended in load: code in 2 rows", learnt.report())
        self.assertEqual(learnt.controller().act([0]), learnt.policy.act([0]))

    def test_it_starts_a_sac_that_can_be_saved(self):
        learnt = learn(valve_log(), bounds=(-1, 3))
        agent = learnt.sac(Valve(), minibatch=16, critic_hidden=[16], discount=0.5)
        self.assertAlmostEqual(agent.act([0])[0], learnt.policy.act([0])[0], places=4)
        with tempfile.TemporaryDirectory() as folder:
            agent.save(Path(folder, "agent"))
            agent = rpg.load(Path(folder, "agent"), Valve())
        self.assertGreater(agent.learn(2000, progress_bar=False).act([0])[0], 1.5)
        with self.assertRaisesRegex(ValueError, "bounds="):
            learn(valve_log(), updates=1).sac(Valve())

    def test_bad_input_names_its_cause(self):
        log = valve_log(700)
        for error, cause, more in [(ValueError, "'flow' must name", {"reward": "flow"}),
                                   (ValueError, "'shift' holds no", {"actions": ["shift"]}),
                                   (ValueError, "named twice", {"observations": ["profit"]}),
                                   (ValueError, "reach", {"reach": -1}),
                                   (TypeError, "did you mean 'updates'", {"update": 1})]:
            with self.subTest(cause), self.assertRaisesRegex(error, cause):
                learn(log, **more)
        with self.assertWarnsRegex(RuntimeWarning, "row only moves one way"):
            learn(valve_log().assign(row=range(1500)), updates=1)

    def test_the_program_of_the_manual(self):
        page = (ROOT / "docs/offline.md").read_text(encoding="utf-8")
        program, = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
        with tempfile.TemporaryDirectory() as folder:
            log = pd.read_csv(ROOT / "tests/check/tank.csv")
            log["reward"] = -abs(log.level1 - log.target1).clip(0, 5)
            log.to_csv(Path(folder, "tank.csv"), index=False)
            printed = subprocess.check_output([sys.executable, "-Wignore", "-c", program],
                                              cwd=folder, text=True)
        self.assertIn("For pump2, the policy strays", printed)
