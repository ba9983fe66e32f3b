"""Several choices at once, and action masks."""

from support import SMALL, InFolder, Masked, Scripted, gymnasium, np, rpg, spaces


class MaskedTaxi(gymnasium.Wrapper):
    def action_masks(self):
        return self.unwrapped.action_mask(self.unwrapped.s)


class Choices(InFolder):
    def test_it_learns_to_copy_several_choices_and_loads_without_them(self):
        for space in spaces.MultiDiscrete([[2, 3]], start=[[4, -1]]), spaces.MultiBinary(3):
            env = Scripted(space, space, lambda seen, action: np.sum(seen == action))
            agent = rpg.Ppo(env, **SMALL, discount=0, learning_rate=3e-3)
            agent.learn(6000).save(self.folder / "a")
            self.assertTrue(all(space.contains(action) for action in env.actions))
            for loaded in rpg.load(self.folder / "a"), rpg.load_policy(self.folder / "a"):
                for _ in range(20):
                    np.testing.assert_array_equal(loaded.act(seen := env.observe()), seen)

    def test_a_forbidden_choice_is_never_made_and_the_best_allowed_one_is_learnt(self):
        for kind, options in [(rpg.Ppo, {"learning_rate": 3e-3, "entropy_bonus": 0.01}),
                              (rpg.Trpo, {"observer": True, "history": 1, "max_kl": 0.05})]:
            env = Masked(spaces.MultiDiscrete([3, 4]))
            agent = kind(env, **SMALL, **options, discount=0).learn(8000)
            agent.evaluate(2, sample=True)
            controller = agent.controller()
            for seed in range(20):
                seen, mask = env.reset(seed=seed)[0], env.action_masks()
                controller.reset()
                self.assertEqual(controller.act(seen, mask).tolist(),
                                 [np.flatnonzero(part)[-1] for part in (mask[:3], mask[3:])])

    def test_a_mask_that_is_missing_or_wrong_is_named(self):
        agent = rpg.Ppo(Masked(spaces.Discrete(4)), **SMALL).learn(400)
        agent.policy.save(self.folder / "a")
        policy = rpg.load_policy(self.folder / "a")
        self.assertWarnsRegex(RuntimeWarning, "forbidden choice", policy.act, [0] * 4)
        self.assertRaisesRegex(ValueError, "allows no choice", policy.act, [0] * 4, [False] * 4)
        self.assertRaisesRegex(ValueError, r"must have \(4,\)", policy.act, [0] * 4, [True] * 3)
        unmasked = Scripted(agent.env.observation_space, spaces.Discrete(4))
        self.assertRaisesRegex(ValueError, "no action_masks", policy.evaluate, unmasked)

    def test_taxi_is_solved_with_its_mask(self):
        name = max(name for name in gymnasium.registry if name.startswith("Taxi-"))
        agent = rpg.Ppo(lambda: MaskedTaxi(gymnasium.make(name)), seed=1).learn(200_000)
        self.assertGreater(agent.evaluate(200).mean(), 7)  # The best policy has about 7.9.
