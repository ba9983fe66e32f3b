"""The calls and the files of release 2f279ba. It wrote all of tests/io/format-2-python."""

import gzip
import json
import re

from support import ROOT, InFolder, np, rpg

KEPT = ROOT / "tests/io/format-2-python"
RECORDING = json.loads((KEPT / "recording.json").read_text())
KINDS = {"ppo": rpg.Ppo, "trpo": rpg.Trpo, "sac": rpg.Sac}
CONVERTED = r"learner\.filter\.|.*\.blindness\.(scores|variances)$"  # These take another form.


def tensors_in(path):
    data = path.read_bytes()
    start = 8 + int.from_bytes(data[:8], "little")
    return {name: data[start:][slice(*entry["data_offsets"])]
            for name, entry in json.loads(data[8:start]).items() if name != "__metadata__"}


class Release(InFolder):
    def test_every_name_is_still_there(self):
        for name, members in RECORDING["names"].items():
            self.assertLessEqual(set(members), set(dir(getattr(rpg, name))), name)

    def test_every_keyword_is_taken_and_has_its_default(self):
        for algorithm, defaults in RECORDING["defaults"].items():
            for given in {}, defaults:
                options = KINDS[algorithm]("Pendulum-v1", **given).options
                self.assertEqual({name: options[name] for name in defaults}, defaults)

    def test_every_argument_is_taken_by_name(self):
        path = self.folder / "a"
        agent = rpg.Trpo(env="CartPole-v1", batch_steps=50)
        agent.learn(steps=1, callback=None, progress_bar=False).save(path=path)
        returns = rpg.load(path=path, env="CartPole-v1").evaluate(episodes=2, sample=True, seed=3)
        agent.policy.save(path=path)
        policy = rpg.load_policy(path=path)
        np.testing.assert_array_equal(returns, policy.evaluate(
            env="CartPole-v1", episodes=2, sample=True, seed=3, max_episode_steps=500))
        self.assertEqual(policy.act(observation=[0] * 4), agent.act(observation=[0] * 4))
        x = np.arange(20.0)[:, None]
        fit = rpg.sever(x=x, y=2 * x[:, 0] + 1, intercept=True, ridge=0, eps=None, noise=1, seed=0)
        np.testing.assert_allclose([fit.weights[0], fit.intercept], [2, 1])

    def test_a_kept_agent_opens_whole_acts_as_it_did_and_learns_on(self):
        for algorithm, then in RECORDING["agents"].items():
            with self.subTest(algorithm):
                path, again = self.folder / algorithm, self.folder / "again"
                packed = KEPT / f"{algorithm}.safetensors.gz"
                path.write_bytes(gzip.decompress(packed.read_bytes()))
                agent = rpg.load(path)
                self.assertIsInstance(agent, KINDS[algorithm])
                self.assertEqual({name: agent.options[name] for name in then["options"]},
                                 then["options"])
                self.assertEqual(agent.steps, then["steps"])
                lines = [line for line in agent.report().splitlines() if "observer" not in line]
                self.assertEqual(lines, then["report"].splitlines())
                for actor in agent, rpg.load_policy(path):
                    actions = np.ravel([actor.act(seen) for seen in then["observations"]])
                    np.testing.assert_allclose(actions, then["actions"], atol=1e-6)
                agent.save(again)
                after = tensors_in(again)
                self.assertEqual([name for name, data in tensors_in(path).items()
                                  if after.get(name) != data and not re.match(CONVERTED, name)], [])
                self.assertGreater(agent.learn(1).steps, then["steps"])
