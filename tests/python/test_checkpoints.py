"""Files that go between Python, C++ and the safetensors package."""

import os
import re
import subprocess
import unittest

from support import ROOT, RPG, SMALL, SMALL_SAC, InFolder, Scripted, gymnasium, np, rpg

KEPT = ROOT / "tests/io/format-1.safetensors"


class Checkpoints(InFolder):
    def test_a_loaded_agent_goes_on_as_if_it_had_never_stopped(self):
        whole, parts = self.folder / "whole", str(self.folder / "pärts")
        corruption = {"attack": "flip", "eps": 0.2, "faults": "dropout:0.05, flip:0.05"}
        for kind, options in (rpg.Ppo, SMALL), (rpg.Trpo, SMALL), (rpg.Sac, SMALL_SAC):
            kind("Pendulum-v1", **options, **corruption).learn(2400).save(whole)
            kind("Pendulum-v1", **options, **corruption).learn(1200).save(parts)
            loaded = rpg.load(parts)
            self.assertIsInstance(loaded, kind)
            self.assertIn("was not finite", loaded.report())
            loaded.learn(1200).save(parts)
            self.assertTrue(whole.read_bytes() == (self.folder / "pärts").read_bytes())

    def test_what_cannot_be_loaded_or_saved_says_why(self):
        path = self.folder / "a"
        self.assertRaises(FileNotFoundError, rpg.load, path)
        agent = rpg.Ppo(Scripted(), **SMALL)
        self.assertRaises(FileNotFoundError, agent.save, self.folder / "nowhere/a")
        agent.save(path)
        self.assertRaisesRegex(RuntimeError, "no environment", rpg.load(path).learn, 1)
        self.assertEqual(rpg.load(path, Scripted).learn(1).steps, 400)
        self.assertRaisesRegex(ValueError, "the environment has", rpg.load, path, "CartPole-v1")
        self.assertRaisesRegex(ValueError, "load_policy", rpg.load, KEPT)
        path.write_bytes(path.read_bytes()[:-1])
        self.assertRaisesRegex(ValueError, "truncated", rpg.load, path)

    def test_a_policy_from_cpp_swings_up_gymnasiums_pendulum(self):
        policy = rpg.load_policy(KEPT)
        self.assertGreater(policy.evaluate("Pendulum-v1").mean(), -300)
        self.assertRaisesRegex(ValueError, "the environment has", policy.evaluate, "CartPole-v1")

    def test_evaluate_sums_the_rewards_of_act(self):
        env = gymnasium.wrappers.RecordEpisodeStatistics(gymnasium.make("Pendulum-v1"))
        returns = rpg.load_policy(KEPT).evaluate(env, 3)
        np.testing.assert_allclose(returns, env.return_queue)

    @unittest.skipUnless(os.path.exists(RPG), "the rpg program is not built")
    def test_it_solves_two_tasks_with_default_options_and_ships_them_to_cpp(self):
        for agent, steps, least in [(rpg.Ppo("CartPole-v1", seed=1), 80_000, 475),
                                    (rpg.Sac("Pendulum-v1", seed=1, critic_hidden=[64, 64],
                                             minibatch=64), 8000, -300)]:
            self.assertGreater(agent.learn(steps).evaluate().mean(), least)
            for part in agent, agent.policy:
                part.save(self.folder / "a")
                printed = subprocess.check_output(
                    [RPG, "eval", self.folder / "a", "--env", agent.env.spec.id], text=True)
                self.assertGreater(float(re.search(r"mean return (\S+)", printed)[1]), least)

    def test_the_safetensors_package_may_save_one_again(self):
        try:
            from safetensors import safe_open
            from safetensors.numpy import load_file, save_file
        except ImportError:
            self.skipTest("safetensors is not installed")
        first, second = self.folder / "first", self.folder / "second"
        rpg.Sac("Pendulum-v1", **SMALL_SAC).learn(800).save(first)
        with safe_open(first, "numpy") as file:
            metadata = file.metadata()
        save_file(load_file(first), second, metadata)
        self.assertRaisesRegex(ValueError, "leave crc32 out", rpg.load, second)
        del metadata["crc32"]
        save_file(load_file(first), second, metadata)
        rpg.load(second).save(second)
        self.assertTrue(second.read_bytes() == first.read_bytes())
