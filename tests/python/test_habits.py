"""Logs, evaluations, pickles, batches and fine-tuning."""

import copy
import csv
import math
import multiprocessing
import operator
import pickle
import subprocess
import tomllib

from support import ROOT, SMALL, SMALL_SAC, InFolder, Scripted, gymnasium, np, rpg, spaces
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

SEEN = np.float32([[1, 0, 0], [0, 1, 2], [-1, 0, -3]])


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


class Logs(InFolder):
    def test_progress_has_the_entropy_the_losses_and_the_length(self):
        seen = []
        rpg.Ppo("Pendulum-v1", log_std=0.5, seed=1).learn(1, seen.append)
        rpg.Ppo(Scripted(actions=spaces.Discrete(5), reward=lambda _, action: action),
                discount=0).learn(1, seen.append)
        self.assertAlmostEqual(seen[0].entropy, 1 + math.log(2 * math.pi) / 2, delta=0.04)
        self.assertAlmostEqual(seen[1].entropy, math.log(5), places=5)
        self.assertAlmostEqual(seen[1].value_loss, np.var(range(5)), delta=0.1)
        self.assertLess(seen[1].policy_loss, 0)
        self.assertEqual([progress.episode_length for progress in seen], [200, 10])
        self.assertRegex(repr(seen[1]), r"^Progress\(iteration=1, steps=4000, .*entropy=1.609")
        self.assertEqual(pickle.loads(pickle.dumps(seen[0])).to_dict(), seen[0].to_dict())

    def test_sacs_first_entropy_is_nearly_that_of_uniform_actions(self):
        seen = []
        rpg.Sac("Pendulum-v1", warmup_steps=400, updates_per_step=0.02).learn(400, seen.append)
        self.assertTrue(math.isnan(seen[0].entropy))
        self.assertAlmostEqual(seen[1].entropy, math.log(4), delta=0.1)

    def test_tensorboard_reads_what_the_callback_saw(self):
        seen = []
        agent = rpg.Ppo("Pendulum-v1", **SMALL)
        agent.learn(1200, seen.append, tensorboard_log=self.folder, eval_every=800, eval_episodes=1)
        events = EventAccumulator(str(self.folder)).Reload()
        for tag, name in ("rollout/ep_rew_mean", "true_return"), ("train/entropy", "entropy"):
            np.testing.assert_allclose([(each.step, each.value) for each in events.Scalars(tag)],
                                       [(each.steps, getattr(each, name)) for each in seen], 1e-6)
        self.assertAlmostEqual(events.Scalars("eval/mean_reward")[0].value,
                               agent.best.mean_return, 2)

    def test_the_folder_is_that_of_rpg_train_and_is_carried_on_only_by_its_own_run(self):
        out, seen = self.folder / "run", []
        agent = rpg.Sac("Pendulum-v1", **SMALL_SAC, faults="dropout:0.05", filter="guard")
        agent.learn(800, seen.append, out=out).learn(400, seen.append, out=out)
        rpg.load(out).learn(400, seen.append, out=out)
        for other in agent, rpg.Ppo("Pendulum-v1"):
            self.assertRaisesRegex(ValueError, "metrics.csv exists", other.learn, 1, out=out)
        rows = rows_of(out / "metrics.csv")
        np.testing.assert_allclose([float(row["true_return"]) for row in rows],
                                   [progress.true_return for progress in seen])
        self.assertEqual({row["anomaly"] for row in rows_of(out / "repairs.csv")}, {"not_finite"})
        settings = tomllib.loads((out / "settings.toml").read_text())
        self.assertEqual([settings[name] for name in ("env", "algo", "faults", "critic-hidden")],
                         ["Pendulum-v1", "sac", ["dropout:0.05"], [16]])
        subprocess.run(["/usr/bin/python3", "-B", ROOT / "examples/plot.py", "curves", out, "--out",
                        self.folder / "a.png"], check=True, stdout=subprocess.DEVNULL)

    def test_the_best_policy_is_kept_and_evaluation_leaves_the_training_as_it_is(self):
        options = {**SMALL, "learning_rate": 0.03, "seed": 1}
        agent = rpg.Ppo("Pendulum-v1", **options)
        agent.learn(4000, out=self.folder, eval_every=700, eval_episodes=2)
        rows = rows_of(self.folder / "evaluations.csv")
        self.assertEqual([int(row["steps"]) for row in rows], [800, 1600, 2400, 2800, 3600])
        best = max(rows, key=lambda row: float(row["mean_return"]))
        self.assertEqual(agent.best.steps, int(best["steps"]))
        for policy in agent.best.policy, rpg.load_policy(self.folder / "best.safetensors"):
            self.assertAlmostEqual(policy.evaluate("Pendulum-v1", 2).mean(),
                                   float(best["mean_return"]), 3)
        np.testing.assert_array_equal(agent.act(SEEN),
                                      rpg.Ppo("Pendulum-v1", **options).learn(4000).act(SEEN))


class Copies(InFolder):
    def test_a_copy_goes_on_as_the_agent_does(self):
        for kind, options in (rpg.Ppo, SMALL), (rpg.Sac, {**SMALL_SAC, "observer": True}):
            for env in "Pendulum-v1", gymnasium.make("Pendulum-v1"):
                agent = kind(env, **options).learn(800)
                copies = [copy.copy(agent), copy.deepcopy(agent), pickle.loads(pickle.dumps(agent))]
                expected = agent.learn(400).act(SEEN)
                for other in copies:
                    self.assertEqual((type(other), other.steps), (kind, 800))
                    np.testing.assert_array_equal(other.learn(400).act(SEEN), expected)

    def test_another_process_trains_an_agent_and_sends_it_back(self):
        agent = rpg.Ppo("Pendulum-v1", **SMALL, threads=2).learn(400)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            trained = pool.apply(operator.methodcaller("learn", 400), [agent])
            actions = pool.apply(trained.policy.act, [SEEN])
        np.testing.assert_array_equal(actions, agent.learn(400).act(SEEN))

    def test_an_environment_that_cannot_be_pickled_is_left_out_with_a_warning(self):
        with self.assertWarnsRegex(RuntimeWarning, "without its environment"):
            data = pickle.dumps(rpg.Ppo(Scripted(reward=lambda *_: 1), **SMALL).learn(1))
        self.assertEqual(pickle.loads(data).steps, 400)

    def test_a_copied_controller_remembers_the_episode(self):
        controller = rpg.Ppo("Pendulum-v1", **SMALL, history=2).learn(800).controller()
        first = controller.act(SEEN[0])
        self.assertEqual(copy.deepcopy(controller).act(SEEN[1]), controller.act(SEEN[1]))
        self.assertEqual(pickle.loads(pickle.dumps(controller)).act(SEEN[0]), first)

    def test_a_batch_gives_the_actions_of_its_rows(self):
        nested = spaces.Dict({"a": spaces.Discrete(3), "b": spaces.Box(-1, 1, (2, 2))})
        for observations in nested, spaces.Discrete(4), spaces.Box(-1, 1, (1,)):
            for actions in spaces.Discrete(3, start=2), spaces.Box(-1, 1, (2, 1)):
                env = Scripted(observations, actions, lambda _, action: np.sum(action))
                agent = rpg.Ppo(env, **SMALL).learn(400)
                for count in 1, 2, 5:
                    space = gymnasium.vector.utils.batch_space(observations, count)
                    batch = space.sample()
                    rows = [agent.act(row) for row in gymnasium.vector.utils.iterate(space, batch)]
                    np.testing.assert_array_equal(agent.act_batch(batch), rows, strict=True)
                    np.testing.assert_array_equal(agent.act(batch), rows if count > 1 else rows[0])

    def test_load_takes_new_options(self):
        path = self.folder / "a"
        agent = rpg.Ppo("Pendulum-v1", **SMALL, target_kl=0.02).learn(800)
        agent.save(path)
        seen = []
        tuned = rpg.load(path, learning_rate=1e-9, target_kl=0, batch_steps=2000, attack="flip",
                         eps=0.2).learn(1, seen.append)
        self.assertEqual((tuned.steps, seen[0].corrupted_steps), (2800, 400))
        self.assertLess(seen[0].report.kl, 1e-8)
        self.assertRaisesRegex(ValueError, r"hidden is \[16\] in", rpg.load, path, hidden=[4])
        self.assertRaisesRegex(TypeError, "'minibatch'", rpg.load, path, batch_size=4)
