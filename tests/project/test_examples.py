"""Each example shows what its first lines say."""

import re

from support import BIN, ROOT, InFolder, code_blocks


class Examples(InFolder):
    def numbers(self, program, word):
        return [float(x) for x in re.findall(word + r" +([-\d.]+)", self.call(BIN / program))]

    def test_first_example_balances_the_pole(self):
        returns = re.findall(r"return +(\S+)", self.call(BIN / "first"))
        self.assertGreater(max(map(float, returns)), 400)

    def test_the_tutorial_shows_its_program_which_finds_both_faults_and_holds_the_level(self):
        source = (ROOT / "examples/tutorial.cpp").read_text(encoding="utf-8")
        printed = self.call(BIN / "tutorial")
        for language, text in code_blocks(ROOT / "docs/tutorial.md"):
            if language == "cpp":
                self.assertIn(text, source)
            else:
                self.assertIn(re.sub(r"[\d.]+", "", text), re.sub(r"[\d.]+", "", printed))
        rewards, readings = map(float, re.findall(r"([\d.]+)%", printed))
        self.assertAlmostEqual(rewards, 5, delta=0.5)
        self.assertAlmostEqual(readings, 2, delta=0.3)
        level, estimate = map(float, re.findall(r"(\d+) mm", printed))
        self.assertAlmostEqual(level, 800, delta=30)
        self.assertAlmostEqual(estimate, level, delta=30)

    def test_own_env_example_holds_the_temperature(self):
        celsius = re.search(r"later: (\S+)", self.call(BIN / "own_env"))[1]
        self.assertAlmostEqual(float(celsius), 20, delta=1)

    def test_own_data_example_finds_each_fault_and_holds_the_level(self):
        printed = self.call(BIN / "own_data")
        faults = re.findall(r"(.*): the gauge fails", printed)
        self.assertTrue(faults)
        self.assertEqual(re.findall(r"(.*): cut", printed), faults)
        low, high = self.numbers("own_data", "pump")
        self.assertGreater(low, 0.5)
        self.assertLess(high, -0.5)

    def test_robust_regression(self):
        plain, *robust = self.numbers("robust_regression", "error")
        self.assertGreater(plain, 10)
        self.assertLess(max(robust), 0.05)

    def test_gridworld(self):
        uniform, npg, fpg = self.numbers("gridworld", "gap")
        self.assertGreater(npg, 0.9 * uniform)
        self.assertLess(fpg, 0.05 * uniform)

    def test_own_simulator_services_a_worn_machine(self):
        choices = re.findall(r": (\w+)", self.call(BIN / "own_simulator"))
        self.assertEqual(choices[:2] + choices[-2:], ["run", "run", "service", "service"])

    def test_lock(self):
        best, npg, pc_pg = self.numbers("lock", "value")
        self.assertLess(npg, 0.01 * best)
        self.assertGreater(pc_pg, 0.99 * best)

    def test_lower_bound(self):
        self.assertEqual(self.numbers("lower_bound", "action"), [1, 0, 0])

    def test_study_refuses_bad_arguments(self):
        for arguments in [], ["eps"], ["epsilon", 1], ["eps", "1.5"], ["eps", -1]:
            self.assertIn("usage: study", self.call(BIN / "study", *arguments, status=2))
