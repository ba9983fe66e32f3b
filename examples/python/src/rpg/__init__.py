"""Reinforcement learning from data that cannot be trusted, for Gymnasium environments.

    agent = rpg.Ppo("CartPole-v1", seed=1)
    agent.learn(100_000)
    print(agent.report())
    agent.save("pole.safetensors")

The learners are those of the C++ library rpg. By default they mend faulty readings and rewards, and
bound the influence of each episode.
"""

from importlib.metadata import version

from ._agent import Agent, Ppo, Sac, Trpo, load
from ._core import Cut, Finding, Progress, Report
from ._keywords import PpoOptions, SacOptions, TrpoOptions
from ._policy import Policy, load_policy
from ._regression import Fit, sever

__version__ = version("rpg")
__all__ = ["Agent", "Cut", "Finding", "Fit", "Policy", "Ppo", "PpoOptions", "Progress", "Report",
           "Sac", "SacOptions", "Trpo", "TrpoOptions", "load", "load_policy", "sever"]
