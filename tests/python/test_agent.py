"""Options, callbacks, errors, interruptions and threads."""

import contextlib
import gc
import io
import pydoc
import re
import signal
import subprocess
import sys
import threading
import typing
import unittest
import warnings
import weakref

from support import ROOT, SMALL, SMALL_SAC, InFolder, Scripted, gymnasium, np, rpg

INTERRUPTED = """
import rpg, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job would ignore it.
agent = rpg.{}
try:
    agent.learn(1e9, lambda progress: print("learning", flush=True))
except KeyboardInterrupt:
    print("acts:", agent.act([1, 0, 0]).shape)
"""


class Options(unittest.TestCase):
    def test_the_types_list_the_options_that_cpp_has(self):
        for kind, keywords in [(rpg.Ppo, rpg.PpoOptions), (rpg.Trpo, rpg.TrpoOptions),
                               (rpg.Sac, rpg.SacOptions)]:
            self.assertCountEqual(kind("Pendulum-v1").options, typing.get_type_hints(keywords))

    def test_help_lists_each_option_with_its_default_and_range(self):
        for kind in rpg.Ppo, rpg.Trpo, rpg.Sac:
            text = pydoc.render_doc(kind)
            for name in kind("Pendulum-v1").options:
                self.assertIn(f"  {name}: ", text)
        self.assertRegex(" ".join(rpg.Sac.__doc__.split()),
                         r"discount: float = 0.99 The discount factor, gamma. It lies in \[0, 1\)")

    def test_the_command_lines_names_serve(self):
        self.assertEqual(rpg.Trpo("Pendulum-v1", damping=2).options["cg_damping"], 2)
        self.assertEqual(rpg.Sac("Pendulum-v1", target_rate=1).options["critic_target_rate"], 1)
        self.assertRaisesRegex(TypeError, "only one", rpg.Trpo, "CartPole-v1", damping=1,
                               cg_damping=1)

    def test_an_option_that_has_no_effect_is_warned_of(self):
        with self.assertWarnsRegex(RuntimeWarning, "eps has no effect, since there is no attack"):
            rpg.Ppo("CartPole-v1", eps=0.1)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            rpg.Ppo("CartPole-v1", **rpg.Ppo("CartPole-v1", eps=0.1, attack="flip").options)

    def test_each_mistake_names_its_option(self):
        for error, message, options in [
                (TypeError, "no option 'learning_rat'; did you mean 'learning_rate'",
                 {"learning_rat": 1}),
                (TypeError, "Ppo has no option 'max_kl'", {"max_kl": 1}),
                (TypeError, "'log_std' is only for a Box", {"log_std": 0}),
                (TypeError, "epochs cannot be 2.5", {"epochs": 2.5}),
                (TypeError, "epochs cannot be '3'", {"epochs": "3"}),
                (TypeError, "hidden cannot be 64; .* like .64, 64.", {"hidden": 64}),
                (TypeError, "repair cannot be 'false'", {"repair": "false"}),
                (ValueError, r"discount is 2, but must be in \[0, 1\]", {"discount": 2}),
                (ValueError, "seed is -1", {"seed": -1}),
                (ValueError, "activation: 'gelu' is not one of", {"activation": "gelu"}),
                (ValueError, "attack: 'flop' is not one of", {"attack": "flop"}),
                (ValueError, "reward_range is two", {"reward_range": [1]}),
                (ValueError, "outage is two", {"attack": "outage"}),
                (ValueError, "'dropout:2' is not dropout:RATE", {"faults": "dropout:2"})]:
            with self.subTest(options), self.assertRaisesRegex(error, message):
                rpg.Ppo("CartPole-v1", **options)

    def test_numpy_numbers_and_whole_floats_serve(self):
        agent = rpg.Trpo("CartPole-v1", seed=np.int64(3), hidden=np.array([4, 5]), batch_steps=1e2)
        self.assertEqual([agent.options[name] for name in ("seed", "hidden", "batch_steps")],
                         [3, [4, 5], 100])
        self.assertIn(agent.learn(1).steps, range(100, 200))

    def test_a_long_time_limit_is_kept(self):
        env = gymnasium.make("Pendulum-v1", max_episode_steps=10_500)
        self.assertEqual(rpg.Trpo(env, **SMALL, critic_epochs=1).learn(1).steps, 10_500)

    def test_one_seed_gives_one_policy_from_any_source_on_any_threads(self):
        def action(env, **options):
            return rpg.Ppo(env, **SMALL, **options).learn(800).act([1, 0, 0])[0]
        first = action("Pendulum-v1", seed=1, threads=1)
        self.assertEqual(action(gymnasium.make("Pendulum-v1"), seed=1, threads=3), first)
        self.assertEqual(action(lambda: gymnasium.make("Pendulum-v1"), seed=1), first)
        self.assertNotEqual(action("Pendulum-v1", seed=2), first)

    def test_every_attack_corrupts_and_the_progress_says_so(self):
        attacks = set(typing.get_args(typing.get_type_hints(rpg.TrpoOptions)["attack"])) - {"none"}
        self.assertIn("lurk", attacks)
        for attack in attacks:
            more = {"outage": [0, 1000]} if attack == "outage" else {}
            seen = []
            agent = rpg.Trpo("CartPole-v1", **SMALL, attack=attack, eps=0.3, **more)
            agent.learn(2000, seen.append)
            self.assertGreater(sum(progress.corrupted_steps for progress in seen), 0, attack)


class Learning(unittest.TestCase):
    def test_the_callback_sees_each_batch_and_can_stop(self):
        agent, seen = rpg.Ppo("Pendulum-v1", **SMALL), []

        def callback(progress):
            seen.append(progress)
            self.assertEqual(agent.evaluate(1).shape, (1,))
            self.assertRaisesRegex(RuntimeError, "was learning", agent.learn, 1)
            return np.bool_(len(seen) < 3)

        agent.learn(1e6, callback).learn(400, seen.append)
        self.assertEqual([progress.steps for progress in seen], [400, 800, 1200, 1600])
        self.assertEqual((seen[0].report.outcome, len(seen[0].report.weights)), ("stepped", 400))

    def test_the_bar_shows_in_a_log_only_if_asked(self):
        for wanted in None, True:
            with contextlib.redirect_stderr(io.StringIO()) as printed:
                rpg.Trpo("CartPole-v1", **SMALL).learn(500, progress_bar=wanted)
            self.assertEqual("500/500" in printed.getvalue(), bool(wanted))

    def test_an_exception_in_the_environment_arrives_as_itself(self):
        class Jam(Exception):
            pass

        def reward(seen, action):
            if len(env.actions) == 500:
                raise jam
            return action

        jam, env = Jam("the gripper"), Scripted(reward=reward)
        agent = rpg.Ppo(env, **SMALL)
        with self.assertRaises(Jam) as caught:
            agent.learn(1000)
        self.assertIs(caught.exception, jam)
        self.assertEqual((agent.steps, agent.learn(400).steps), (400, 800))

    def test_training_that_cannot_work_warns(self):
        with self.assertWarnsRegex(RuntimeWarning, "reward"):
            rpg.Trpo(Scripted(reward=lambda seen, action: np.nan), **SMALL).learn(6000)

    def test_ctrl_c_stops_even_an_update_that_would_take_hours(self):
        for agent in ["Ppo('Pendulum-v1', batch_steps=200)",
                      "Sac('Pendulum-v1', warmup_steps=400, updates_per_step=1e6)"]:
            with subprocess.Popen([sys.executable, "-c", INTERRUPTED.format(agent)], text=True,
                                  stdout=subprocess.PIPE) as child:
                try:
                    child.stdout.readline()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        child.wait(0.5)  # By then the update has begun.
                    child.send_signal(signal.SIGINT)
                    self.assertIn("acts: (1,)", child.communicate(timeout=60)[0])
                finally:
                    child.kill()

    def test_another_thread_may_act_but_not_save(self):
        agent = rpg.Sac("Pendulum-v1", **SMALL_SAC, threads=2)
        started, finish = threading.Event(), threading.Event()
        learner = threading.Thread(target=agent.learn, args=(
            1e9, lambda progress: started.set() or not finish.is_set()))
        learner.start()
        self.addCleanup(learner.join)
        self.addCleanup(finish.set)
        self.assertTrue(started.wait(60))
        actions = set()
        while len(actions) < 3 and learner.is_alive():
            actions.add(agent.act([1, 0, 0])[0])
        self.assertRaisesRegex(RuntimeError, "another thread", agent.save, "never")

    def test_an_environment_that_holds_its_agent_is_freed(self):
        env = Scripted()
        env.agent = rpg.Ppo(env, **SMALL).learn(1)
        alive = weakref.ref(env)
        del env
        gc.collect()
        self.assertIsNone(alive())


class Manual(InFolder):
    def test_its_programs_run(self):
        page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
        printed, vector = [
            subprocess.check_output([sys.executable, "-c", program], cwd=self.folder, text=True)
            for program in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)]
        self.assertGreater(float(vector), 50)
        self.assertIn("Mended: observation[2] was not finite", printed)
