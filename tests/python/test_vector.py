"""Gymnasium's vector environments, in each of their autoreset modes."""

import itertools
import pickle
import warnings

from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv
from gymnasium.wrappers import NormalizeObservation, TimeLimit, vector
from support import SMALL, SMALL_SAC, InFolder, Masked, gymnasium, np, rpg, spaces


class Counter(gymnasium.Env):
    """It observes its clock, and pays 1 + slope × time × action in each of `length` steps."""

    observation_space = spaces.Dict({"time": spaces.Box(0, np.inf, (1,), np.float64)})
    action_space = spaces.Box(-1, 1, (2,))

    def __init__(self, length=10, slope=0):
        self.length, self.slope = length, slope

    def reset(self, *, seed=None, options=None):
        self.time = 0
        return {"time": np.zeros(1)}, {}

    def step(self, action):
        assert self.action_space.contains(action) and self.time != self.length
        self.time += 1
        reward = 1 + self.slope * self.time * float(action[0])
        return {"time": np.full(1, self.time, float)}, reward, False, self.time == self.length, {}


def counters(kind, mode, lengths=(7, 7, 7), slope=0.1):
    return kind([lambda n=n: TimeLimit(Counter(n, slope), 50) for n in lengths],
                autoreset_mode=mode)


def parameters(agent, folder):
    agent.policy.save(folder / "policy")
    return (folder / "policy").read_bytes()


class Vector(InFolder):
    def test_every_mode_gives_the_policy_that_one_environment_gives(self):
        """A wrong last observation, or a reset that counted as a step, would change the critic."""
        options = {**SMALL, "batch_steps": 210, "seed": 1}
        times = {"time": np.arange(8.0)[:, None]}
        alone = rpg.Ppo(TimeLimit(Counter(7, 0.1), 50), **options)
        expected = alone.learn(630).act_batch(times)
        self.assertGreater(np.abs(expected).max(), 1e-2)
        # They are all made first, since Gymnasium keeps only the last mode in their metadata.
        envs = [counters(*pair) for pair in itertools.product([SyncVectorEnv, AsyncVectorEnv],
                                                              AutoresetMode)]
        envs.append(vector.DictInfoToList(counters(SyncVectorEnv, AutoresetMode.SAME_STEP)))
        for env in envs:
            with self.subTest(env=env, mode=env.unwrapped.autoreset_mode):
                self.addCleanup(env.close)
                agent = rpg.Ppo(env, **options).learn(630)
                self.assertEqual((agent.steps, agent.options["continuing"]), (630, False))
                np.testing.assert_allclose(agent.act_batch(times), expected, atol=1e-4)

    def test_episodes_of_different_lengths_are_whole(self):
        for mode in AutoresetMode:
            agent = rpg.Trpo(counters(SyncVectorEnv, mode, (3, 10), 0), **SMALL)
            seen = []
            agent.learn(1, seen.append)
            self.assertAlmostEqual(seen[0].true_return * seen[0].episodes, seen[0].steps)
            self.assertEqual(agent.evaluate(5).tolist(), [3, 10, 3, 3, 3 if mode.value != "NextStep"
                                                          else 10])

    def test_it_learns_in_an_environment_that_is_vectorised_by_hand(self):
        env = gymnasium.make_vec("CartPole-v1", 8, vectorization_mode="vector_entry_point")
        agent = rpg.Ppo(env, seed=1).learn(60_000)
        self.assertFalse(agent.options["continuing"])
        self.assertGreater(agent.policy.evaluate("CartPole-v1").mean(), 300)

    def test_a_saved_agent_goes_on_exactly_and_in_an_environment_of_either_kind(self):
        def make():
            return gymnasium.make_vec("Pendulum-v1", 3)

        for kind, options in (rpg.Ppo, SMALL), (rpg.Sac, SMALL_SAC):
            agent = kind(make, attack="flip", eps=0.2, delta=1, **options).learn(1200)
            agent.save(self.folder / "a")
            other = rpg.load(self.folder / "a", make)
            agent.learn(1200, eval_every=600, eval_episodes=2)
            self.assertEqual(parameters(other.learn(1200), self.folder),
                             parameters(agent, self.folder))
            self.assertEqual(rpg.load(self.folder / "a", "Pendulum-v1").learn(1).steps, 1600)

    def test_each_copy_keeps_to_its_mask(self):
        for actions, mode in itertools.product([spaces.Discrete(3), spaces.MultiDiscrete([3, 4])],
                                               AutoresetMode):
            env = SyncVectorEnv([lambda: Masked(actions)] * 3, autoreset_mode=mode)
            agent = rpg.Ppo(env, **SMALL).learn(800)
            self.assertEqual(len(agent.evaluate(4)), 4)
            self.assertTrue(all(len(copy.actions) > 250 for copy in env.envs))

    def test_a_task_that_never_ends_is_not_reset(self):
        env = SyncVectorEnv([lambda: Counter(None)] * 2)
        rpg.Ppo(env, **SMALL).learn(1200)
        self.assertEqual([copy.time for copy in env.envs], [600, 600])

    def test_an_observer_trains_on_it(self):
        env = gymnasium.make_vec("Pendulum-v1", 2)
        agent = rpg.Ppo(env, observer=True, history=1, faults="dropped", **SMALL).learn(800)
        self.assertTrue(np.isfinite(agent.evaluate(3, faults="dropped")).all())

    def test_a_normalising_wrapper_is_warned_of_inside_and_outside(self):
        for env in (vector.NormalizeObservation(gymnasium.make_vec("Pendulum-v1", 2)),
                    gymnasium.make_vec("Pendulum-v1", 2, wrappers=[NormalizeObservation])):
            with self.assertWarnsRegex(RuntimeWarning, "NormalizeObservation"):
                rpg.Ppo(env)

    def test_subprocesses_that_it_has_made_are_closed_and_not_pickled(self):
        with rpg.Ppo(lambda: gymnasium.make_vec("Pendulum-v1", 2, "async"), **SMALL) as agent:
            env = agent.learn(1).env
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                self.assertEqual(pickle.loads(pickle.dumps(agent)).steps, 400)
            self.assertIn("without its environment", str(caught[0].message))
        self.assertTrue(env.closed)
