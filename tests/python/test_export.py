"""Exported policies, run by a real C compiler and by onnxruntime, with `act` as the oracle."""

import itertools
import os
import re
import shutil
import subprocess
import unittest

import onnx
import onnxruntime
from support import (ROOT, RPG, SMALL, SMALL_SAC, InFolder, Masked, Scripted, gymnasium, np, rpg,
                     spaces)

STRICT = ["-std=c99", "-pedantic", "-O2", "-Wall", "-Wextra", "-Wshadow", "-Wdouble-promotion",
          "-Werror"]
HOST = [os.environ.get("CC", "cc")], []
ARM = ["arm-linux-gnueabi-gcc", "-static"], ["qemu-arm"]
STATES = ["sound", "missing", "stuck", "zeroed", "outlier", "offset", "noisy"]
FAST = {**SMALL, "learning_rate": 1e-2}


class Awkward(Scripted):
    """Its readings are usual, far from 0, tiny, and now and then an error code."""

    def __init__(self, actions):
        super().__init__(spaces.Box(-1, 1, (4,), np.float64), actions,
                         lambda seen, action: np.sum(action) * seen[0])

    def observe(self):
        reading = super().observe() * [1, 1e-3, 1e-9, 1] + [0, 1000, 0, 0]
        if self.time % 10 == 3 and self.seen[3] > 0.5:
            reading[3] = 65535
        return reading


class Springs(gymnasium.Env):
    """A ring of masses that the action pushes, with a set point as the last reading."""

    def __init__(self, size):
        self.observation_space = spaces.Box(-np.inf, np.inf, (size,), np.float64)
        self.action_space = spaces.Box(-1, 1, (2,))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x, self.time = self.np_random.normal(size=self.observation_space.shape), 0
        return self.x.copy(), {}

    def step(self, action):
        x = self.x[:-1]
        x += (0.2 * (np.roll(x, 1) - x) - 0.05 * np.sin(x) + 0.2 * np.resize(action, len(x))
              + 0.02 * self.np_random.normal(size=len(x)))
        self.time += 1
        return self.x.copy(), -(x[0] - self.x[-1]) ** 2, False, self.time == 100, {}


def spoil(reading, last, episode, time, random):
    """Each episode has another kind of fault, from its tenth step on."""
    kind, sensor = episode % 8 if time >= 10 else 0, episode % (len(reading) - 1)
    reading = reading.astype(float)
    reading[sensor] = [reading[sensor], np.nan, last[sensor], 0, reading[sensor] + 1,
                       reading[sensor] + 30 * (time % 7 == 0), reading[sensor], np.inf][kind]
    if kind == 6:
        reading += 0.3 * random.normal(size=len(reading))
    return reading * (np.nan if kind == 1 and time > 70 else 1)


def trained_policies():
    box = spaces.Box(np.float64([-0.1, 10]), np.float64([0.3, 1e3]), dtype=np.float64)
    for activation, hidden in ("tanh", [16, 8]), ("relu", [16]), ("elu", [8, 8, 8]), ("tanh", []):
        options = {"activation": activation, "hidden": hidden}
        yield rpg.Ppo(Awkward(box), **{**FAST, **options})
        yield rpg.Sac(Awkward(box), **{**SMALL_SAC, **options})
    for actions in [spaces.Box(-np.inf, 1, (2, 2)), spaces.Box(-5, 5, (2,), np.int8),
                    spaces.Discrete(3, start=-1), spaces.MultiDiscrete([2, 4], start=[5, -2]),
                    spaces.MultiBinary(3)]:
        yield rpg.Ppo(Awkward(actions), **FAST)
    yield rpg.Ppo(Masked(spaces.Discrete(4)), **FAST)
    yield rpg.Trpo(Masked(spaces.MultiDiscrete([3, 4])), **SMALL)


class Export(InFolder):
    def run_c(self, lines, masked=False, target=HOST):
        compiler, emulator = target
        subprocess.run([*compiler, *STRICT, *["-DMASKED"] * masked, "-I", self.folder, "-o",
                        self.folder / "driver", ROOT / "tests/export/driver.c", "-lm"], check=True)
        text = "\n".join(" ".join(repr(float(x)) for x in line) for line in lines)
        printed = subprocess.check_output([*emulator, self.folder / "driver"], input=text,
                                          text=True)
        return np.loadtxt(printed.splitlines(), ndmin=2)

    def examples(self, agent):
        """Observations with every kind of bad reading, and their masks if the task has any."""
        env, seen, masks = agent.env, [], []
        for seed in range(200):
            seen.append(env.reset(seed=seed)[0].astype(float))
            masks.append(env.action_masks() if isinstance(env, Masked) else [])
        for row, (j, value) in enumerate(itertools.product(
                range(len(seen[0])), [np.nan, np.inf, -np.inf, 65535, 1e30])):
            seen[row][j] = value
        return np.array(seen), np.array(masks, dtype=bool)

    def assert_acts_alike(self, agent, actions, seen, masks):
        expected = agent.act(seen, masks if masks.size else None).reshape(len(seen), -1)
        self.assertGreater(len(np.unique(expected, axis=0)), 1)
        spread = np.ptp(expected, axis=0) if expected.dtype.kind == "f" else 0
        excess = np.abs(actions.reshape(expected.shape) - expected) - 1e-4 * spread
        self.assertLessEqual((excess - 1e-6 * np.abs(expected)).max(), 0)
        space = agent.env.action_space
        for action in actions:
            self.assertTrue(space.contains(action.astype(space.dtype).reshape(space.shape)), action)

    def compare_in_c(self, agent, target):
        seen, masks = self.examples(agent)
        agent.policy.export(self.folder / "policy.h")
        lines = np.column_stack([np.ones(len(seen)), seen, masks])
        self.assert_acts_alike(agent, self.run_c(lines, masks.size > 0, target), seen, masks)

    def compare_in_onnx(self, agent):
        path = self.folder / "policy.onnx"
        agent.policy.export(path)
        onnx.checker.check_model(path, full_check=True)
        session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
        seen, masks = self.examples(agent)
        seen = seen.astype(np.float32)
        inputs = dict(zip([each.name for each in session.get_inputs()], [seen, masks]))
        self.assert_acts_alike(agent, session.run(None, inputs)[0], seen, masks)

    def compare_controller(self, agent, target=HOST, episodes=16):
        """Returns the states that the sensors were in."""
        controller, env, random = agent.controller(), agent.env, np.random.default_rng(1)
        controller.export(self.folder / "policy.h")
        lines, expected = [], []
        for episode in range(episodes):
            reading = last = env.reset(seed=episode)[0]
            controller.reset()
            for time in range(100):
                last = spoil(reading, last, episode, time, random)
                action, health = controller.act(last), controller.health
                expected.append([*np.ravel(action), *controller.estimate,
                                 *[STATES.index(each.state) for each in health.sensors],
                                 health.blind])
                action = env.action_space.sample() if time % 9 == 0 else action
                controller.applied(action)
                lines.append([time == 0, *last, *np.ravel(action)])
                reading, _, terminated, truncated, _ = env.step(action)
                if terminated or truncated:
                    break
        found, expected = self.run_c(lines, target=target), np.array(expected)
        # Where two accounts of the readings are tied, rounding may decide for the other.
        agrees = np.isclose(found, expected, 1e-3, 2e-3, equal_nan=True).all(axis=1)
        self.assertGreater(agrees.mean(), 0.995)
        return {STATES[int(state)] for state in expected[:, -1 - len(last):-1].ravel()}

    def test_every_kind_of_policy_acts_alike_in_c_and_in_onnx(self):
        for number, agent in enumerate(trained_policies()):
            with self.subTest(number):
                self.compare_in_c(agent.learn(2000), HOST)
                self.compare_in_onnx(agent)
                inference = agent.policy._core.describe()
                if isinstance(agent.env, Awkward):  # The hard parts were in fact there.
                    self.assertEqual(inference["exact"].tolist(), [0, 1, 1, 0])
                    self.assertEqual(inference["error_codes"][3], 65535)

    def test_a_controller_acts_alike_in_c_under_every_kind_of_fault(self):
        for size, history in (4, 0), (6, 2), (35, 0):
            with self.subTest(size):
                agent = rpg.Ppo(Springs(size), **FAST, observer=True, history=history)
                self.assertEqual(self.compare_controller(agent.learn(12_000)), set(STATES))

    def test_a_controller_with_choices_or_with_only_a_history(self):
        for options in {"observer": True, "history": 1}, {"history": 3}, {}:
            self.compare_controller(rpg.Ppo("CartPole-v1", **FAST, **options).learn(4000))

    @unittest.skipUnless(all(shutil.which(words[0]) for words in ARM), "needs qemu and GCC for Arm")
    def test_on_a_32_bit_arm(self):
        for agent in trained_policies():
            self.compare_in_c(agent.learn(2000), ARM)
        agent = rpg.Ppo(Springs(6), **FAST, observer=True, history=1).learn(12_000)
        self.compare_controller(agent, ARM, episodes=8)

    def test_the_header_needs_only_math_and_its_self_test_can_fail(self):
        agent = rpg.Ppo(Springs(3), **FAST, observer=True).learn(1200)
        header = self.folder / "policy.h"
        agent.controller().export(header)
        text = header.read_text()
        self.assertEqual(re.findall(r"#include (.*)", text), ["<math.h>"])
        self.assertNotRegex(text, r"alloc\(")
        header.write_text(text.replace("return tanhf(x)", "return x"))
        self.assertRaises(subprocess.CalledProcessError, self.run_c, [])

    def test_two_headers_serve_in_one_cpp_program(self):
        agent = rpg.Ppo(Springs(3), **FAST, observer=True).learn(1200)
        agent.controller().export(self.folder / "2 pümps.h")
        agent.policy.export(self.folder / "left-arm.H")
        (self.folder / "a.cpp").write_text(
            '#include "2 pümps.h"\n#include "left-arm.H"\n#include "left-arm.H"\n'
            "int main() { return !policy_2_p__mps_self_test() || !left_arm_self_test(); }", "utf-8")
        subprocess.run(f"{os.environ.get('CXX', 'c++')} -std=c++20 -Wall -Wextra -Werror a.cpp && "
                       "./a.out", shell=True, check=True, cwd=self.folder)

    def test_what_cannot_be_exported_says_why(self):
        agent = rpg.Ppo(Springs(3), **SMALL, history=1)
        for actor, name, cause in [(agent.policy, "a.h", "exported as a Controller"),
                                   (agent.controller(), "a.onnx", "no memory"),
                                   (agent.controller(), "a.pt", "must end in .h or .onnx")]:
            self.assertRaisesRegex(ValueError, cause, actor.export, self.folder / name)
        self.assertEqual(list(self.folder.iterdir()), [])

    @unittest.skipUnless(os.path.exists(RPG), "the rpg program is not built")
    def test_the_program_keeps_to_the_spaces_of_a_file_from_python(self):
        for actions in [spaces.Discrete(3, start=4), spaces.MultiDiscrete([2, 3], start=[1, -1]),
                        spaces.Box(-5, 5, (2,), np.int8), spaces.Box(-np.inf, 1, (1,))]:
            agent = rpg.Ppo(Awkward(actions), **FAST).learn(2000)
            agent.save(self.folder / "a")
            subprocess.run([RPG, "export", "a", "--out", "policy.h"], cwd=self.folder, check=True,
                           stdout=subprocess.DEVNULL)
            seen, masks = self.examples(agent)
            self.assert_acts_alike(agent, self.run_c([[1, *row] for row in seen]), seen, masks)
