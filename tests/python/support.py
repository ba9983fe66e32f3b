"""What the tests of the Python package share. They run against the installed package."""

import importlib.util
import os
import tempfile
import unittest
from pathlib import Path

for module in "gymnasium", "rpg":
    if not importlib.util.find_spec(module):
        raise unittest.SkipTest(f"{module} is not installed; ./run python installs it")

import gymnasium  # noqa: E402
import numpy as np  # noqa: E402
import rpg  # noqa: E402, F401
from gymnasium import spaces  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
RPG = os.environ.get("RPG_PROGRAM", ROOT / "build/bin/rpg")
SMALL = {"hidden": [16], "critic_hidden": [16], "batch_steps": 400}
SMALL_SAC = {**SMALL, "warmup_steps": 400, "updates_per_step": 0.05, "minibatch": 32}


class Scripted(gymnasium.Env):
    """Episodes of ten steps with random observations. It records the actions that it is given."""

    def __init__(self, observations=None, actions=None, reward=lambda seen, action: 0):
        self.observation_space = spaces.Box(-1, 1, (2,)) if observations is None else observations
        self.action_space = spaces.Discrete(2) if actions is None else actions
        self.reward = reward
        self.actions = []

    def observe(self):
        self.seen = self.observation_space.sample()
        return self.seen

    def reset(self, *, seed=None, options=None):
        self.observation_space.seed(seed)
        self.time = 0
        return self.observe(), {}

    def step(self, action):
        self.actions.append(action)
        self.time += 1
        reward = np.float32(self.reward(self.seen, action))
        return self.observe(), reward, np.bool_(False), self.time == 10, {}


class Masked(Scripted):
    """A higher choice pays more. One in each part is forbidden, and then raises an error."""

    def __init__(self, actions):
        super().__init__(spaces.Box(-1, 1, (4,)), actions, lambda seen, action: np.sum(action))
        self.counts = np.ravel(actions.nvec if actions.shape else actions.n)

    def forbidden(self):
        return (1000 * np.abs(self.seen[:len(self.counts)])).astype(int) % self.counts

    def action_masks(self):
        return np.concatenate([np.arange(n) != c for n, c in zip(self.counts, self.forbidden())])

    def step(self, action):
        assert np.all(action != self.forbidden())
        return super().step(action)


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
