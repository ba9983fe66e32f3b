"""Gymnasium's spaces, with Gymnasium's own flatten and contains as the oracles."""

from support import SMALL, SMALL_SAC, InFolder, Scripted, gymnasium, np, rpg, spaces

NESTED = spaces.Dict({
    "image": spaces.Box(0, 255, (2, 3), np.uint8), "mode": spaces.Discrete(3, start=-1),
    "arm": spaces.Tuple([spaces.Box(-1, 1, ()), spaces.Box(-1, 1, (2,), np.float64)])})


class Spaces(InFolder):
    def test_observations_are_flattened_as_gymnasium_does(self):
        choices = spaces.MultiDiscrete([[2, 3], [4, 1]], start=[[0, -1], [7, 0]])
        space = spaces.Tuple([NESTED, spaces.MultiBinary([2, 2]), choices], seed=1)
        layout = rpg._spaces.observation_layout(space)
        for _ in range(20):
            value = space.sample()
            np.testing.assert_array_equal(rpg._spaces.flatten(layout, value),
                                          spaces.flatten(space, value))

    def test_every_action_lies_in_its_space(self):
        for space in [spaces.Discrete(3, start=-5), spaces.Box(-1, 2, (2, 1, 3)),
                      spaces.Box(0.1, 0.3, ()), spaces.Box(-2, 3, (2,), np.int8),
                      spaces.Box(0, 0.7, (2,), np.float16), spaces.Box(-np.inf, 1, (1,))]:
            sac = isinstance(space, spaces.Box) and space.is_bounded()
            for kind, options in [(rpg.Ppo, SMALL), *[(rpg.Sac, SMALL_SAC)] * sac]:
                with self.subTest(space=space, kind=kind):
                    env = Scripted(actions=space)
                    agent = kind(env, **options).learn(400)
                    for action in [*env.actions, agent.act(env.observe())]:
                        self.assertTrue(space.contains(action), action)
                    self.assertGreater(len(np.unique(env.actions)), 2)

    def test_it_learns_from_one_part_of_a_nested_observation_and_loads_without_it(self):
        env = Scripted(NESTED, spaces.Discrete(3, start=9),
                       lambda seen, action: action == 10 + seen["mode"])
        rpg.Ppo(env, **SMALL, discount=0, learning_rate=3e-3).learn(4000).save(self.folder / "a")
        for loaded in rpg.load(self.folder / "a"), rpg.load_policy(self.folder / "a"):
            for _ in range(20):
                seen = env.observe()
                self.assertEqual(loaded.act(seen), 10 + seen["mode"])

    def test_a_faulty_reading_is_named_as_python_would_index_it(self):
        class Faulty(Scripted):
            def observe(self):
                seen = super().observe()
                if self.time == 5:
                    seen["arm"][1][0] = np.nan
                    seen["mode"] = 99
                return seen

        report = rpg.Trpo(Faulty(NESTED), **SMALL).learn(800).report()
        self.assertCountEqual(report.splitlines()[:-1], [
            f"Mended: observation{name} was not finite in 10% of the steps."
            for name in ("['arm'][1][0]", "['mode']")])

    def test_other_spaces_are_refused_by_name(self):
        for space in spaces.Text(3), spaces.Sequence(spaces.Discrete(2)):
            for env in Scripted(space), Scripted(spaces.Tuple([space])), Scripted(actions=space):
                self.assertRaisesRegex(TypeError, f"be {type(space).__name__};", rpg.Ppo, env)
        self.assertRaisesRegex(TypeError, "cannot be Dict", rpg.Ppo, Scripted(actions=NESTED))
        self.assertRaisesRegex(ValueError, "Sac needs a Box", rpg.Sac, "CartPole-v1")
        self.assertRaisesRegex(TypeError, "it is a list", rpg.Ppo, [gymnasium.make("CartPole-v1")])

    def test_an_observation_of_another_shape_is_refused(self):
        agent = rpg.Ppo(Scripted(spaces.Box(-1, 1, (2, 3))))
        self.assertEqual(agent.act(np.zeros((1, 2, 3))), 0)
        for shape in (3, 2), (6,), (4, 3, 2):
            self.assertRaisesRegex(ValueError, r"has shape \(2, 3\)", agent.act, np.zeros(shape))
