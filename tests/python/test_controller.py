"""The observer and the history."""

from support import SMALL, InFolder, gymnasium, np, rpg


def actions_of(controller, readings):
    controller.reset()
    return [controller.act(reading) for reading in readings]


class Controllers(InFolder):
    @classmethod
    def setUpClass(cls):
        cls.agent = rpg.Ppo("CartPole-v1", seed=1, observer=True).learn(40_000)
        # The tests need a policy that balances, and any one stopping point may fall in a dip.
        while cls.agent.evaluate(5).mean() < 500 and cls.agent.steps < 100_000:
            cls.agent.learn(10_000)

    def test_it_balances_while_sensors_fail_and_the_bare_policy_does_not(self):
        faults = "dropped:0.4,spikes"
        clean = self.agent.evaluate(5).mean()
        self.assertGreater(clean, 400)
        self.assertGreater(self.agent.evaluate(5, faults=faults).mean(), 0.8 * clean)
        bare = self.agent.policy.evaluate("CartPole-v1", 5, faults=faults).mean()
        self.assertLess(bare, 0.5 * clean)

    def test_health_names_the_dead_sensor(self):
        controller, env = self.agent.controller(), gymnasium.make("CartPole-v1")
        truth, _ = env.reset(seed=1)
        for time in range(30):
            reading = np.where([False, False, False, time >= 20], np.nan, truth)
            action = controller.act(reading)
            self.assertAlmostEqual(controller.estimate[3], truth[3], delta=0.05)
            truth = env.step(action)[0]
        self.assertEqual([(sensor.state, sensor.since) for sensor in controller.health.sensors],
                         [("sound", 0)] * 3 + [("missing", 20)])
        self.assertFalse(controller.health.blind)
        self.assertEqual(controller.sensor_names[3], "observation[3]")

    def test_a_fallback_action_enters_the_estimate(self):
        controller, speeds = self.agent.controller(), []
        for action in 0, 1:
            controller.reset()
            controller.act(np.zeros(4))
            controller.applied(action)
            controller.act(np.full(4, np.nan))
            speeds.append(controller.estimate[1])
        np.testing.assert_allclose(speeds, [-0.195, 0.195], atol=0.03)  # Gymnasium's own figure
        with self.assertRaisesRegex(ValueError, "choice is 2"):
            controller.applied(2)

    def test_every_kind_of_file_gives_the_same_controller(self):
        readings = np.random.default_rng(1).normal(0, 0.05, (20, 4))
        readings[5:, 2] = np.nan
        self.agent.save(self.folder / "agent")
        self.agent.controller().save(self.folder / "controller")
        expected = self.agent.controller()
        actions = actions_of(expected, readings)
        for loaded in (rpg.load(self.folder / "agent").controller(),
                       rpg.load_controller(self.folder / "agent"),
                       rpg.load_controller(self.folder / "controller")):
            self.assertEqual(actions_of(loaded, readings), actions)
            np.testing.assert_array_equal(loaded.estimate, expected.estimate)

    def test_an_observer_is_fitted_to_a_trained_policy(self):
        controller = rpg.fit_controller(self.agent.policy, "CartPole-v1", 10_000)
        self.assertGreater(controller.evaluate("CartPole-v1", 5, faults=["dropped"]).mean(), 400)

    def test_the_report_suggests_an_observer_only_where_there_is_none(self):
        for observer in False, True:
            agent = rpg.Trpo("Pendulum-v1", faults="dropout:0.1", observer=observer, **SMALL)
            report = agent.learn(1200).report()
            self.assertEqual("observer=True" in report, not observer)
            self.assertEqual("Observer: it replaced" in report, observer)

    def test_a_policy_with_a_history_acts_only_as_a_controller(self):
        agent = rpg.Trpo("Pendulum-v1", history=2, **SMALL).learn(800)
        self.assertEqual(agent.controller().act(np.zeros(3)).shape, (1,))
        self.assertEqual(len(agent.evaluate(2)), 2)
        with self.assertRaisesRegex(ValueError, "has a history"):
            agent.act(np.zeros(3))
