"""PPO with its default options, on tasks that nothing was tuned for."""

import sys
import unittest
import warnings

from support import ROOT, gymnasium, rpg

sys.path.append(str(ROOT / "examples/python"))
from faulty_sensors import FaultySensors  # noqa: E402


class UntunedTasks(unittest.TestCase):
    """The runs are short. bench/python_peers.py trains until the returns level off."""

    def check(self, task, steps, least):
        untrained = rpg.Ppo(task, seed=1).evaluate(episodes=5).mean()
        self.assertLess(untrained, least)
        for wrapper in gymnasium.Wrapper, FaultySensors:
            with self.subTest(wrapper.__name__), warnings.catch_warnings():
                # Until Acrobot first reaches its goal, rpg warns that the reward is constant.
                warnings.filterwarnings("ignore", ".*Batch after batch favours no action")
                agent = rpg.Ppo(wrapper(gymnasium.make(task)), seed=1, threads=1).learn(steps)
                self.assertGreater(agent.policy.evaluate(task).mean(), least)
                self.assertEqual("not finite" in agent.report(), wrapper is FaultySensors)

    def test_acrobot(self):
        self.check("Acrobot-v1", 80_000, -200)

    def test_inverted_double_pendulum(self):
        self.check("InvertedDoublePendulum-v5", 80_000, 200)

    def test_reacher(self):
        self.check("Reacher-v5", 120_000, -8)
