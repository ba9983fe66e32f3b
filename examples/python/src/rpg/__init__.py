"""Reinforcement learning from data that cannot be trusted, for Gymnasium environments.

    agent = rpg.Ppo("CartPole-v1", seed=1)
    agent.learn(100_000)
    print(agent.report())
    agent.save("pole.safetensors")

The learners are those of the C++ library rpg. By default they mend faulty readings and rewards, and
bound the influence of each episode.

`instruction_set` names the vector instructions in use. The environment variable RPG_INSTRUCTION_SET
pins them to sse2, avx2 or avx512.
"""

from importlib.metadata import version

from ._instruction_set import instruction_set  # It must come before all that needs _core.
from ._agent import Agent
from ._check import CheckedLog, LogFinding, check
from ._controller import Controller, fit_controller, load_controller
from ._core import Health, SensorHealth
from ._keywords import OfflineOptions, PpoOptions, SacOptions, TrpoOptions
from ._learners import Ppo, Sac, Trpo, load
from ._monitor import Evaluation
from ._offline import ActionUse, OfflineResult, learn_offline
from ._policy import Policy, load_policy
from ._regression import Fit, sever
from ._reports import Cut, Finding, Progress, Report

__version__ = version("robust-policy-gradient")
__all__ = ["ActionUse", "Agent", "CheckedLog", "Controller", "Cut", "Evaluation", "Finding", "Fit",
           "Health", "LogFinding", "OfflineOptions", "OfflineResult", "Policy", "Ppo", "PpoOptions",
           "Progress", "Report", "Sac", "SacOptions", "SensorHealth", "Trpo", "TrpoOptions",
           "check", "fit_controller", "instruction_set", "learn_offline", "load",
           "load_controller", "load_policy", "sever"]
