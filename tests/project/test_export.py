"""rpg export, and the evaluations that keep the best policy."""

import csv
import math
import re

from support import BIN, ROOT, RPG, SMALL_SAC, InFolder, code_blocks, results

KEPT = ROOT / "tests/io/format-1.safetensors"
TANK = ["train", "--env=QuadrupleTank", "--hidden=8", "--critic-hidden=8", "--batch-steps=1000"]


class Export(InFolder):
    def run_in_c(self, *words, lines=""):
        self.call(RPG, "export", *words, "--out", "policy.h")
        self.call("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-I.",
                  ROOT / "tests/export/driver.c", "-lm")
        return self.call("./a.out", input=lines)

    def test_the_header_gives_the_torques_of_the_control_loop(self):
        ticks = re.findall(r"angle +(\S+), speed +(\S+), torque +(\S+)",
                           self.call(BIN / "control_loop", KEPT))
        lines = "".join(f"1 {math.cos(float(angle))} {math.sin(float(angle))} {speed}\n"
                        for angle, speed, _ in ticks)
        for found, tick in zip(self.run_in_c(KEPT, lines=lines).split(), ticks, strict=True):
            self.assertAlmostEqual(float(found), float(tick[2]), delta=2e-3)

    def test_a_run_with_an_observer_gives_a_controller_unless_it_is_bare(self):
        self.call(RPG, *TANK, "--observer", "--steps=3000", "--out=a")
        for flags, has_state in ([], True), (["--bare"], False):
            self.run_in_c("a", *flags)
            self.assertEqual("policy_state" in (self.folder / "policy.h").read_text(), has_state)

    def test_the_manuals_program(self):
        program, = [text for language, text in code_blocks(ROOT / "docs/export.md")
                    if language == "c"]
        (self.folder / "a.c").write_text(program)
        self.call(RPG, "export", KEPT, "--out", "pendulum.h")
        self.call("cc", "-std=c99", "a.c", "-lm")
        self.call("./a.out")

    def test_a_mistake_is_named(self):
        for flags, cause in [(["--out=a.onnx"], "for ONNX, use"), ([], "--out is required"),
                             (["--out=a.h", "--name=a b"], "must be a letter")]:
            self.assertIn(cause, self.call(RPG, "export", KEPT, *flags, status=2))
        self.assertEqual(list(self.folder.iterdir()), [])


class Best(InFolder):
    def test_the_best_policy_is_kept_across_a_resume_and_training_is_unchanged(self):
        run = [*SMALL_SAC, "--learning-rate=0.05", "--seed=2"]
        flags = ["--eval-every=500", "--eval-episodes=2"]
        self.call(RPG, *run, "--steps=4000", "--out=plain")
        self.call(RPG, *run, *flags, "--steps=4000", "--out=whole")
        self.call(RPG, *run, *flags, "--steps=2000", "--out=parts")
        self.call(RPG, "train", "--resume", "--steps=4000", "--out=parts")
        self.assertEqual(results(self.folder / "whole"), results(self.folder / "plain"))
        for name in "evaluations.csv", "best.safetensors":
            self.assertEqual((self.folder / "whole" / name).read_bytes(),
                             (self.folder / "parts" / name).read_bytes())

        with open(self.folder / "whole/evaluations.csv") as file:
            returns = [float(row["mean_return"]) for row in csv.DictReader(file)]
        self.assertEqual(len(returns), 8)
        self.assertIn(f"mean return {max(returns):.2f}", self.call(
            RPG, "eval", "whole/best.safetensors", "--episodes=2", "--seed=0"))
