"""A checkpoint in use: in rpg eval, in a control loop, and in NumPy."""

import json
import math
import re
import shutil
import zlib

from support import BIN, ROOT, RPG, InFolder, code_blocks, needs_robots, python_with

KEPT = ROOT / "tests/io/format-1.safetensors"


class Shipping(InFolder):
    def score(self, *words):
        return float(re.search(r"mean return (\S+)", self.call(RPG, "eval", *words))[1])

    def test_the_checksum_is_as_the_docs_say(self):
        data = KEPT.read_bytes()
        header = json.loads(data[8:8 + int.from_bytes(data[:8], "little")])
        self.assertEqual(header["__metadata__"]["crc32"], f"{zlib.crc32(data[42:]):08x}")

    def compare_with_numpy(self, checkpoint):
        ticks = [[float(x) for x in tick] for tick in re.findall(
            r"angle +(\S+), speed +(\S+), torque +(\S+)",
            self.call(BIN / "control_loop", checkpoint))]
        shutil.copy(checkpoint, self.folder / "policy.safetensors")
        program, = [text for language, text in code_blocks(ROOT / "docs/checkpoints.md")
                    if language == "python"]
        seen = [[math.cos(angle), math.sin(angle), speed] for angle, speed, _ in ticks]
        printed = self.call(python_with("numpy"), "-c",
                            f"{program}\nfor x in {seen}: print(act(np.array(x))[0])")
        self.assertEqual(len(printed.split()), len(ticks))
        for action, (_, _, torque) in zip(printed.split(), ticks):
            self.assertAlmostEqual(float(action), torque, delta=2e-3)
        return ticks

    def test_the_control_loop_swings_up_and_numpy_gives_its_actions(self):
        ticks = self.compare_with_numpy(KEPT)
        self.assertGreater(abs(ticks[0][0]), 1)
        self.assertLess(abs(ticks[-1][0]), 0.3)

    def test_numpy_gives_the_actions_of_every_activation(self):
        for name in "relu", "elu":
            self.call(RPG, "train", "--env=Pendulum", f"--activation={name}", "--steps=2e4",
                      f"--out={name}")
            ticks = self.compare_with_numpy(self.folder / name / "checkpoint.safetensors")
            self.assertGreater(max(abs(torque) for _, _, torque in ticks), 0.1)

    def test_sac_ships_its_policy_alone(self):
        self.call(RPG, "train", "--env=Pendulum", "--algo=sac", "--steps=7000", "--out=a")
        shipped = self.folder / "a/policy.safetensors"
        self.assertLess(shipped.stat().st_size, 30_000)
        self.assertLess(abs(self.compare_with_numpy(shipped)[-1][0]), 0.5)
        self.assertEqual(self.score(shipped), self.score("a"))
        self.assertGreater(self.score("a"), -400)

    def test_numpy_reads_a_learnt_error_code_as_missing(self):
        self.call(RPG, "train", "--env=Pendulum", "--faults=sentinel:0.05", "--steps=1", "--out=a")
        (self.folder / "policy.safetensors").symlink_to("a/checkpoint.safetensors")
        program, = [text for language, text in code_blocks(ROOT / "docs/checkpoints.md")
                    if language == "python"]
        missing, code, other = self.call(
            python_with("numpy"), "-c",
            f"{program}\nfor x in np.nan, 65535, 65534: print(act(np.array([1, 0, x]))[0])").split()
        self.assertEqual(code, missing)
        self.assertNotEqual(other, missing)

    def test_eval_scores_clean_episodes_whatever_the_attack(self):
        self.call(RPG, "train", "--env=CartPole", "--attack=flip", "--eps=0.05", "--steps=4e4",
                  "--max-episode-steps=50", "--out=pole")
        self.assertEqual(self.score("pole"), 50)
        self.assertGreater(self.score(KEPT), -300)
        scores = [self.score(KEPT, *flags)
                  for flags in ([], ["--seed=1"], ["--seed=2"], ["--sample"], ["--episodes=3"])]
        self.assertEqual(scores[0], scores[1])
        self.assertEqual(len(set(scores)), 4)

    def test_eval_refuses_what_does_not_fit(self):
        for words, cause in [(["gone"], "gone: No such file"),
                             ([ROOT / "README.md"], "not a safetensors file"),
                             ([KEPT, "--env=CartPole"], "it holds a GaussianPolicy"),
                             ([KEPT, "--env=Beacon"], "does not fit the task"),
                             ([KEPT, "--episodes=0"], "whole number"),
                             ([KEPT, "--poses=p.csv"], "for the MuJoCo robots")]:
            self.assertIn(cause, self.call(RPG, "eval", *words, status=2))

    @needs_robots
    def test_poses_are_those_of_the_model(self):
        self.call(RPG, "train", "--env=Hopper-v4", "--steps=1", "--batch-steps=50", "--out=a")
        self.score("a", "--poses=p.csv")
        rows = [[float(x) for x in line.split(",")]
                for line in (self.folder / "p.csv").read_text().splitlines()[1:]]
        self.assertEqual([row[0] for row in rows[:8]], [0] * 4 + [0.008] * 4)
        torso, foot = rows[0], rows[3]  # upright from 1.05 m to 1.45 m; flat, and 0.39 m long
        for found, exact in zip([*sorted(torso[4::3]), abs(foot[2] - foot[5]), foot[4] - foot[7]],
                                [1.05, 1.45, 0.39, 0]):
            self.assertAlmostEqual(found, exact, delta=0.02)

    @needs_robots
    def test_an_installed_rpg_has_its_own_models_wherever_it_is_moved(self):
        self.call("cmake", "--install", BIN.parent, "--prefix", "prefix")
        (self.folder / "prefix").rename(self.folder / "moved")
        (self.folder / "link").symlink_to("moved/bin/rpg")
        train = ["./link", "train", "--env=Hopper-v4", "--batch-steps=50", "--steps=1"]
        self.call(*train)
        (self.folder / "moved/share/rpg/models/hopper.xml").unlink()
        self.assertIn("moved/share/rpg/models/hopper.xml: No such", self.call(*train, status=2))
