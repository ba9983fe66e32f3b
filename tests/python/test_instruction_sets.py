"""The wheel's choice of vector instructions."""

import os
import subprocess
import sys
import unittest
from pathlib import Path

from support import np, rpg

PROGRAM = """
import rpg
agent = rpg.Sac("Pendulum-v1", hidden=[70], critic_hidden=[70, 33], warmup_steps=200,
                updates_per_step=0.1).learn(400)
maps = open("/proc/self/maps").read().split()
print(rpg.instruction_set, *{path for path in maps if "librpg_arithmetic" in path},
      float(agent.act([0.6, 0.8, 1])[0]))
"""


def run(pinned):
    return subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True,
                          env={**os.environ, "RPG_INSTRUCTION_SET": pinned})


@unittest.skipIf(rpg.instruction_set == "default", "this build has one instruction set")
class InstructionSets(unittest.TestCase):
    def test_each_that_the_processor_has_can_be_pinned_and_the_widest_is_the_default(self):
        flags = set(Path("/proc/cpuinfo").read_text().split())
        usable = ["sse2", "avx2", "avx512"][:1 + ("avx2" in flags) + ("avx512vl" in flags)]
        actions = []
        for pinned, expected in [*zip(usable, usable), ("", usable[-1])]:
            name, library, action = run(pinned).stdout.split()
            self.assertEqual((name, Path(library).parent.name), (expected, expected))
            actions.append(float(action))
        self.assertEqual(actions[-1], actions[-2])
        self.assertGreater(abs(actions[0]), 1e-3)
        np.testing.assert_allclose(actions, actions[0], atol=1e-3)

    def test_an_unknown_one_is_refused_by_name(self):
        self.assertIn("RPG_INSTRUCTION_SET is 'neon'", run("neon").stderr)
