"""Tasks that end late, or never."""

import warnings

from support import SMALL, SMALL_SAC, InFolder, gymnasium, np, rpg, spaces


class Plant(gymnasium.Env):
    """x drifts, and should be held at 0. It notes how long each episode has lasted."""

    observation_space = spaces.Box(-np.inf, np.inf, (1,))
    action_space = spaces.Box(-1, 1, (1,))

    def __init__(self, length=None):
        self.length, self.lengths = length, []

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x = 0
        self.lengths.append(0)
        return np.float32([self.x]), {}

    def step(self, action):
        self.x = 0.95 * self.x + 0.2 * action[0] + 0.1 * self.np_random.normal()
        self.lengths[-1] += 1
        return np.float32([self.x]), -self.x**2, self.lengths[-1] == self.length, False, {}


class LongTasks(InFolder):
    def test_a_plant_is_never_reset_and_takes_the_steps_that_were_asked_for(self):
        for kind in rpg.Sac, rpg.Ppo, rpg.Trpo:
            plant = Plant()
            self.assertEqual(kind(plant).learn(500).learn(400).steps, 900)
            self.assertEqual(plant.lengths, [900])

    def test_each_learner_steadies_a_plant_under_attack(self):
        for kind, options, steps in [(rpg.Ppo, {"batch_steps": 2000}, 40_000),
                                     (rpg.Trpo, {"batch_steps": 2000}, 40_000),
                                     (rpg.Sac, {**SMALL_SAC, "updates_per_step": 0.5}, 12_000)]:
            seen, plant = [], Plant()
            agent = kind(plant, **options, discount=0.9, attack="flip", eps=0.05)
            agent.learn(steps, seen.append)
            self.assertEqual(plant.lengths, [steps])
            self.assertEqual(sum(progress.corrupted_steps for progress in seen), steps // 20)
            # With no control the mean of x² is 0.1, and it cannot be under 0.01.
            returns = agent.policy.evaluate(Plant(), 1, max_episode_steps=2000)
            self.assertGreater(returns[0] / 2000, -0.02, kind)

    def test_long_episodes_stay_whole(self):
        for env, length in [(Plant(35_040), 35_040),
                            (gymnasium.wrappers.TimeLimit(Plant(), 12_000), 12_000)]:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                agent = rpg.Trpo(env, hidden=[4], critic_hidden=[4], critic_epochs=1).learn(length)
                agent.evaluate(1)
                agent.policy.evaluate(env, 1)
            self.assertEqual(env.unwrapped.lengths, [length] * 3)

    def test_short_episodes_are_played_whole_once_one_has_ended(self):
        seen = []
        rpg.Sac(Plant(1000), warmup_steps=10_000).learn(2500, seen.append)
        self.assertEqual([progress.episode_length for progress in seen], [200] * 5 + [1000] * 2)

    def test_a_time_limit_too_long_to_wait_for(self):
        env = gymnasium.make("Pendulum-v1", max_episode_steps=10**9)
        self.assertEqual(rpg.Ppo(env, **SMALL).learn(800).steps, 800)

    def test_no_episode_is_cut_short_in_silence(self):
        agent = rpg.Trpo(plant := Plant(), **SMALL).learn(400)
        with self.assertWarnsRegex(RuntimeWarning, "had not ended after 100,000 steps"):
            agent.evaluate(1)
        with self.assertWarnsRegex(RuntimeWarning, "under way was cut short"):
            agent.learn(400)
        self.assertEqual(plant.lengths, [400, 100_000, 400])
        with self.assertWarnsRegex(RuntimeWarning, "set the option continuing"):
            rpg.Trpo(Plant(), **SMALL, continuing=False, critic_epochs=1).learn(1)

    def test_a_plant_from_a_function_goes_on_while_another_is_evaluated(self):
        agent = rpg.Trpo(Plant, **SMALL)
        agent.learn(800, lambda _: agent.evaluate(1, max_episode_steps=50) is not None)
        agent.evaluate(1, max_episode_steps=50)
        self.assertEqual(agent.learn(400).env.lengths, [1200])
