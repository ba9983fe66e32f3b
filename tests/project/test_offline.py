"""rpg train --log."""

import re
import subprocess

from support import BIN, RPG, InFolder

LINES = subprocess.check_output([BIN / "tank_log", "600", "0.3"], text=True).splitlines()
COLUMNS = ["--actions=pump1,pump2", "--reward=reward"]
SMALL = ["--updates=50", "--hidden=8", "--critic-hidden=8"]


class TrainOnLog(InFolder):
    def train(self, lines, *flags, status=0, end="\n"):
        (self.folder / "log.csv").write_bytes(end.join(lines).encode())
        return self.call(RPG, "train", "--log=log.csv", *flags, status=status)

    def test_a_faulty_log_gives_a_policy_that_beats_the_pi_loops(self):
        lines = subprocess.check_output([BIN / "tank_log", "5000", "0.3"], text=True).splitlines()
        for row in range(100, 5000, 97):
            lines[row] = re.sub(",[^,]*", ",-9999" if row % 2 else ",NULL", lines[row], count=1)
        printed = self.train(lines, *COLUMNS, "--out=out", "--updates=6000", "--hidden=64,64",
                             "--critic-hidden=64,64")
        self.assertIn("Mended in level1: gap in 26 rows, code in 25 rows", printed)
        self.assertIn("enough variation", (self.folder / "out/report.txt").read_text())
        scored = self.call(RPG, "eval", "out", "--env=QuadrupleTank", "--episodes=200")
        # The loops' return in these episodes is -6.1.
        self.assertGreater(float(re.search(r"mean return (\S+)", scored)[1]), -5.5)

    def test_the_way_that_a_file_is_saved_does_not_change_the_policy(self):
        self.train(LINES, *COLUMNS, *SMALL, "--out=plain")
        saved = [line.replace(",", ";").replace(".", ",") + ";ok" for line in LINES]
        printed = self.train(["\ufeffTank 3", "", saved[0], *saved[:0:-1]], *COLUMNS, *SMALL,
                             "--out=saved", end="\r\n")
        self.assertIn("Left out, as they hold no plain numbers: ok", printed)
        self.assertEqual(*[(self.folder / name / "policy.safetensors").read_bytes()
                           for name in ("plain", "saved")])

    def test_gaps_episodes_and_terminations_end_episodes(self):
        lines = [f"{LINES[0]},run,done",
                 *[f"{line},{'AB'[row >= 300]},{row == 400}" for row, line in enumerate(LINES[1:])]]
        del lines[100]
        printed = self.train(lines, *COLUMNS, *SMALL, "--episode=run", "--terminated=done",
                             "--observations=target1,level1", "--observer")
        self.assertIn("maps target1, level1 to pump1, pump2", printed)
        self.assertIn("596 steps in 4 episodes", printed)
        self.assertIn(b"observer", (self.folder / "runs/log_log/policy.safetensors").read_bytes())

    def test_bad_usage_names_its_cause_and_loses_nothing(self):
        self.train(LINES, *COLUMNS, *SMALL, "--out=out")
        before = (self.folder / "out/policy.safetensors").read_bytes()
        for flags, cause in [([*COLUMNS, "--out=out"], "already has a policy"),
                             (["--actions=pump1"], "--reward"),
                             (["--actions=pump3", "--reward=reward"], "pump3"),
                             (["--actions=pump1", "--reward=pump1"], "named twice"),
                             ([*COLUMNS, "--terminated=level1"], "must be 0 or 1"),
                             ([*COLUMNS, "--steps=5"], "--steps is not for learning from a log"),
                             ([*COLUMNS, "--reach=-1"], "--reach"),
                             ([*COLUMNS, "--resume"], "--resume")]:
            with self.subTest(cause):
                self.assertIn(cause, self.train(LINES, *flags, status=2))
        self.assertIn("too short", self.train(LINES[:50], *COLUMNS, status=2))
        self.assertIn("--log", self.call(RPG, "train", "--env=Pendulum", "--reach=1", status=2))
        self.assertEqual((self.folder / "out/policy.safetensors").read_bytes(), before)
        self.assertFalse((self.folder / "runs").exists())
