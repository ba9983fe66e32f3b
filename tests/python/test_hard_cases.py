"""Where the package once disagreed with Gymnasium's docs, or with its own."""

import gc
import json
import subprocess
import sys
from importlib import metadata

import pandas as pd
from safetensors import safe_open
from safetensors.numpy import load_file, save_file
from support import ROOT, SMALL, InFolder, Scripted, gymnasium, np, rpg, spaces

DAEMON = """
import gymnasium, rpg, threading, time
class Slow(gymnasium.Wrapper):
    def step(self, action):
        time.sleep({})
        return super().step(action)
agent = rpg.{}(lambda: Slow(gymnasium.make("Pendulum-v1")), batch_steps=200, **{})
threading.Thread(target=agent.learn, args=[1e9], daemon=True).start()
time.sleep(0.5)
"""


def normalised():
    return gymnasium.wrappers.NormalizeObservation(gymnasium.make("Pendulum-v1"))


class HardCases(InFolder):
    def test_an_id_without_its_version_loads(self):
        with self.assertWarns(UserWarning):
            rpg.Ppo("CartPole", **SMALL).save(self.folder / "a")
        self.assertEqual(rpg.load(self.folder / "a").env.spec.id, "CartPole-v1")

    def test_statistics_that_are_not_saved_are_warned_of(self):
        with self.assertWarnsRegex(RuntimeWarning, "NormalizeObservation"):
            agent = rpg.Ppo(normalised)
        self.assertWarnsRegex(RuntimeWarning, "NormalizeObservation", agent.save, self.folder / "a")

    def test_evaluation_in_a_callback_leaves_a_wrappers_state_alone(self):
        def action(env, evaluates):
            agent = rpg.Ppo(env, **SMALL)
            agent.learn(1200, lambda _: not evaluates or agent.evaluate(1).size == 1)
            return agent.act([1, 0, 0])

        with self.assertWarns(RuntimeWarning):
            for env in normalised, normalised():
                self.assertEqual(action(env, True), action(normalised, False))

    def test_it_closes_the_environments_that_it_makes_and_no_other(self):
        closed = []

        class Closing(Scripted):
            def close(self):
                closed.append(self)

        with rpg.Ppo(Closing, **SMALL) as agent:
            agent.policy.evaluate(Closing, 1)
            rpg.fit_controller(agent.policy, Closing, 1)
            self.assertEqual(len(closed), 2)
        rpg.Ppo(Closing, **SMALL).learn(1)
        with rpg.Ppo(Closing(), **SMALL) as other:
            other.evaluate(1)
        del agent, other
        gc.collect()
        self.assertEqual(len(closed), 4)

    def test_whole_actions_with_no_upper_bound(self):
        env = Scripted(actions=spaces.Box(0, np.inf, (1,), np.int64))
        rpg.Ppo(env, **SMALL).learn(1)
        self.assertEqual(np.min(env.actions), 0)
        self.assertIn(np.max(env.actions), range(2, 6))

    def test_a_policy_from_cpp_keeps_to_a_narrower_box(self):
        box = spaces.Box(-0.1, 0.1, (1,))
        env = Scripted(spaces.Box(-1, 1, (3,)), box)
        rpg.load_policy(ROOT / "tests/io/format-1.safetensors").evaluate(env, 2)
        fitted = rpg.load_policy(ROOT / "tests/io/format-1.safetensors", env)
        for action in [*env.actions, fitted.act([0, 1, 0])]:
            self.assertTrue(box.contains(action) and action.dtype == np.float32, action)

    def test_a_daemon_thread_may_still_be_learning_at_the_exit(self):
        for case in [(0.001, "Ppo", {}), (0, "Ppo", {"epochs": 300}),
                     (0, "Sac", {"warmup_steps": 200, "updates_per_step": 1e4})]:
            done = subprocess.run([sys.executable, "-c", DAEMON.format(*case)], text=True,
                                  capture_output=True, timeout=60)
            self.assertEqual((done.returncode, done.stderr), (0, ""), case)

    def test_what_is_masked_is_missing(self):
        class Patchy(Scripted):
            def step(self, action):
                seen, _, *rest = super().step(action)
                return (np.ma.array(seen, mask=[False, self.time == 3]),
                        [np.ma.masked, pd.NA, 1][min(self.time - 1, 2)], *rest)

        agent = rpg.Ppo(Patchy(), **SMALL).learn(400)
        self.assertCountEqual([(each.channel, each.anomaly, each.steps) for each in agent.findings],
                              [(1, "not_finite", 40), (None, "not_finite", 80)])
        y = np.array([pd.NA, *range(3, 61, 2)], dtype=object)
        fit = rpg.sever(np.arange(30)[:, None], y, intercept=True)
        np.testing.assert_allclose([*fit.weights, fit.intercept], [2, 1])

    def test_damaged_notes_are_a_value_error(self):
        path = self.folder / "a"
        rpg.Ppo("Pendulum-v1").save(path)
        tensors = load_file(path)
        with safe_open(path, "numpy") as file:
            notes = {name: json.loads(text) for name, text in file.metadata().items()
                     if name.startswith("python.")}
        agent, layouts = notes["python.agent"], notes["python.spaces"]
        large = {**agent["options"], "critic_hidden": [9000, 9000]}
        for name, note in [
                *[("python.agent", {key: agent[key] for key in agent.keys() - {lost}})
                  for lost in agent],
                ("python.agent", {**agent, "options": large}), ("python.agent", []),
                ("python.agent", {**agent, "algorithm": "dqn"}),
                ("python.agent", {**agent, "options": {"hidden": "wide"}}),
                ("python.spaces", {**layouts, "action": {"kind": "Box", "shape": [1]}}),
                ("python.spaces", {**layouts, "observation": {"kind": "Box", "shape": [10**6]}})]:
            texts = {key: json.dumps(value) for key, value in {**notes, name: note}.items()}
            save_file(tensors, path, {**texts, "rpg_format": "1"})
            with self.subTest(note):
                self.assertRaisesRegex(ValueError, "damaged|the policy is for", rpg.load, path)

    def test_stable_baselines_names_lead_to_ours(self):
        for theirs, ours in {"n_steps": "batch_steps", "batch_size": "minibatch",
                             "gamma": "discount"}.items():
            self.assertRaisesRegex(TypeError, f"mean '{ours}'", rpg.Ppo, "CartPole-v1",
                                   **{theirs: 1})

    def test_the_wheel_has_the_notices_of_what_it_holds(self):
        text = "".join(file.read_text("utf-8") for file in metadata.files("robust-policy-gradient")
                       if file.name.startswith(("NOTICES", "LICENSE")))
        for words in "Eigen", "Niels Lohmann", "Wenzel Jakob", "Redistributions in binary form":
            self.assertIn(words, text)
