"""Settings files."""

import re

from support import RPG, InFolder

FLAGS = ["--env=Pendulum", "--algo=ppo", "--attack=flip", "--eps=0.6", "--delta=1e21",
         "--steps=400", "--batch-steps=200", "--hidden=8,4", "--critic-hidden", "",
         "--learn-std=false", "--reward-range=-17,0.1", "--discount=0.9123456789012345",
         "--faults=dropout:0.1,uniform:0.1:-1:0"]


class Config(InFolder):
    def train(self, *flags):
        """The run's settings and its checkpoint."""
        out = (self.folder / self.call(RPG, "train", *flags).split("Metrics: ")[1]).parent
        return (out / "settings.toml").read_text(), (out / "checkpoint.safetensors").read_bytes()

    def write(self, text, encoding="utf-8"):
        (self.folder / "my.toml").write_bytes(text.encode(encoding))
        return "--config=my.toml"

    def test_a_run_records_every_setting(self):
        on_tasks = self.call(RPG, "train", "--help").split("Learning from a log alone")[0]
        flags = set(re.findall(r"^ +--([\w-]+)", on_tasks, re.M))
        keys = set(re.findall(r"^([\w-]+) = ", self.train(*FLAGS)[0], re.M))
        self.assertEqual(flags - keys, {"config", "resume", "out", "model"})

    def test_the_record_gives_the_same_run_however_it_was_saved(self):
        run = self.train(*FLAGS)
        text = run[0]
        for saved in (text, "\ufeff" + text.replace("\n", "\r\n"), text.rstrip(),
                      re.sub(r"faults = .*", 'faults = "dropout:0.1,uniform:0.1:-1:0"', text),
                      "# naïve\n\n" + text.replace(" = ", "\t=  ").replace("\n", "  # so\n  ")):
            self.assertEqual(self.train(self.write(saved)), run)

    def test_flags_go_on_top_of_the_file_and_the_file_on_top_of_the_preset(self):
        config = self.write('env = "CartPole"\npreset = "paper"\nbatch-steps = 1e2\nsteps = 1\n'
                            "seed = 5\nhidden = 8\n")
        settings = self.train("--seed=6", config)[0].splitlines()
        for line in "seed = 6", "batch-steps = 100", "hidden = [8]", "learn-std = false":
            self.assertIn(line, settings)

    def test_names_are_taken_in_any_letter_case_and_stored_as_usual(self):
        short = ["--steps=1", "--batch-steps=50"]
        usual = self.train("--env=CartPole-v1", "--algo=ppo", "--filter=guard", "--attack=nan",
                           "--preset=paper", "--repair=false", "--faults=false-end:0.01", *short)
        self.assertEqual(usual, self.train(
            "--env=cartpole-V1", "--algo=PPO", "--filter=Guard", "--attack=NaN", "--preset=PAPER",
            "--repair=False", "--faults=False-End:0.01", *short))
        self.assertEqual(usual, self.train(*short, self.write(
            'env = "CARTPOLE"\nalgo = "Ppo"\nattack = "NAN"\npreset = "Paper"\n'
            'repair = "FALSE"\nfaults = ["FALSE-END:0.01"]\n')))
        self.assertIn("--algo", self.call(RPG, "Train", "--help"))

    def test_of_a_records_unused_settings_only_one_that_was_changed_is_warned_of(self):
        record = self.train(*FLAGS)[0]
        self.assertNotIn("no effect", self.call(RPG, "train", self.write(record)))
        changed = record.replace("max-kl = 0.02", "max-kl = 0.5")
        self.assertRegex(self.call(RPG, "train", self.write(changed)),
                         r"Warning: my.toml, line \d+: max-kl has no effect")

    def test_a_mistake_is_named_with_its_line(self):
        for line, message in {
            "colour = 1": "colour: there is no such setting",
            "max_kl = 0.1": "write max-kl",
            "eps = 0,05": "eps = 0,05",
            "delta = 1,5": "with no comma",
            'eps = "0,05"': "eps: '0,05' is not a number",
            "eps = [0,05]": "eps",
            "eps = [0, 1]": "eps: it takes one value",
            "eps = 2": "[0, 1]",
            "eps = nan": "[0, 1]",
            "seed = 1.5": "whole number",
            "batch-steps = 4.000": "'4.000' is ambiguous",
            "hidden = [8, 1.000]  # wide": "'1.000' is ambiguous",
            "hidden = [1,024]": "with no comma",
            "damping = 1\ncg-damping = 2": "another name for cg-damping",
            "filter = guard": "filter = guard",
            "learn-std = 1": "true, false",
            'env = "CartPole"': "env",
            "[trpo]": "no [sections]",
        }.items():
            with self.subTest(line):
                config = self.write(f'env = "Pendulum"\n{line}\n')
                printed = self.call(RPG, "train", config, status=2)
                self.assertIn("my.toml, line 2: ", printed)
                self.assertIn(message, printed)
        self.assertIn("UTF-16", self.call(RPG, "train", self.write("a = 1", "utf-16"), status=2))
        self.assertIn("64 KiB", self.call(RPG, "train", self.write("#" * 70000), status=2))
        self.assertIn("gone: No such file", self.call(RPG, "train", "--config=gone", status=2))
        self.assertFalse((self.folder / "runs").exists())
