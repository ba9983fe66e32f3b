"""The rpg program, run from a folder of its own."""

import csv
import os
import pty
import re
import subprocess
import tomllib

from support import ROOT, RPG, SMALL_SAC, InFolder, needs_robots

SHORT = ["train", "--env", "Pendulum", "--batch-steps", "1000", "--steps", "3e3"]


class Cli(InFolder):
    def train(self, *flags):
        """The rows of a short run, without the times."""
        self.printed = self.call(RPG, *SHORT, *flags)
        with open(self.folder / self.printed.split("Metrics: ")[1].strip()) as file:
            rows = list(csv.DictReader(file))
        for row in rows:
            self.assertGreater(float(row.pop("collect_seconds")), 0)
            self.assertGreater(float(row.pop("update_seconds")), 0)
        return rows

    def test_help(self):
        self.assertIn("replay", self.call(RPG, "--help"))
        self.assertIn("--filter-eps", self.call(RPG, "train", "--help"))
        self.assertIn("--model", self.call(RPG, "replay", "--help"))

    def test_metrics(self):
        rows = self.train("--filter", "fpg", "--attack", "flip-steps", "--eps", "0.02")
        self.assertEqual([(row["iteration"], row["steps"]) for row in rows],
                         [("1", "1000"), ("2", "2000"), ("3", "3000")])
        for row in rows:
            self.assertEqual(row["corrupted_steps"], "20")
            self.assertLess(float(row["true_return"]), 0)
            cut = 20 * float(row["corrupted_cut"]) + 980 * float(row["clean_cut"])
            self.assertAlmostEqual(cut, 40, places=3)  # the filter is told --eps

    def test_names_reach_the_components(self):
        self.assertEqual(self.train("--filter=fpg")[0]["clean_cut"], "0.02")
        self.assertEqual(self.train("--filter=fpg", "--filter-eps=0.1")[0]["clean_cut"], "0.2")
        row = self.train("--filter", "none", "--attack", "flip", "--eps", "0.4")[0]
        self.assertEqual((row["corrupted_steps"], row["clean_cut"]), ("400", "0"))

    def test_every_attack_changes_a_run_of_sac(self):
        attacks = "none flip flip-steps noise spike bait nan state burst stall oppose lurk".split()
        policies = set()
        for attack in attacks:
            self.call(RPG, *SMALL_SAC, f"--attack={attack}", "--eps=0.3", "--filter=none",
                      "--max-episode-steps=40", "--steps=3000", f"--out={attack}")
            data = (self.folder / attack / "policy.safetensors").read_bytes()
            policies.add(data[8 + int.from_bytes(data[:8], "little"):])
        self.assertEqual(len(policies), len(attacks))

    def test_sac_refuses_what_it_cannot_do(self):
        for flag, cause in [("--env=CartPole", "continuous actions"),
                            ("--filter=fpg", "not for --algo sac"),
                            ("--preset=paper", "no --preset paper"),
                            ("--discount=1", "--discount: '1' is not a number in [0, 1)")]:
            task = [] if flag.startswith("--env") else ["--env=Pendulum"]
            self.assertIn(cause, self.call(RPG, "train", "--algo=sac", *task, flag, status=2))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_every_attack_changes_the_run_of_either_algorithm(self):
        attacks = "none flip flip-steps noise spike bait nan state burst stall oppose lurk".split()
        for algo in "trpo", "ppo":
            runs = set()
            for attack in attacks:
                rows = self.train("--algo", algo, "--attack", attack, "--eps", "0.3",
                                  "--filter", "none", "--max-episode-steps", "40")
                self.assertEqual(any(int(row["corrupted_steps"]) for row in rows), attack != "none")
                runs.add(str(rows))
            self.assertEqual(len(runs), len(attacks))
        self.assertNotEqual(self.train("--algo", "ppo"), self.train("--algo", "trpo"))

    def test_cuts_are_named(self):
        def cut(folder, *flags):
            self.train("--out", folder, *flags)
            with open(self.folder / folder / "cuts.csv") as file:
                return [(row["iteration"], row["episode"], row["reasons"])
                        for row in csv.DictReader(file) if row["kept"] == "0"]

        self.assertEqual(cut("a", "--attack=nan", "--eps=0.1", "--repair=false"),
                         [("2", "9", "not finite")])
        self.assertEqual(cut("b", "--attack=flip", "--eps=0.1", "--reward-range=-17,0",
                             "--repair=false"),
                         [("2", "9", "a reward is out of range")])

    def test_every_fault_changes_the_run_and_needs_no_budget(self):
        faults = ("dropout sentinel stuck jitter false-end:0.01 flip negate uniform "
                  "in-range:0.7:-17:0 noise targeted dropout,flip").split()
        runs = [self.train("--faults", fault, "--eps=0", "--filter=none") for fault in faults]
        self.assertTrue(all(int(row["corrupted_steps"]) for rows in runs for row in rows))
        self.assertEqual(len(set(map(str, runs))), len(faults))
        self.assertEqual(self.train("--faults=dropout", "--faults=flip", "--filter=none"), runs[-1])

    def test_the_outage_strikes_at_three_quarters_or_where_it_is_told(self):
        def struck(*flags):
            rows = self.train("--attack=outage", "--eps=1", "--steps=4e3", *flags)
            return [int(row["corrupted_steps"]) for row in rows]
        self.assertEqual(struck(), [0, 0, 0, 1000])
        self.assertEqual(struck("--outage=400,1000"), [600, 400, 0, 0])

    def test_what_was_mended_is_logged_graded_and_summed_up(self):
        rows = self.train("--faults=dropout:0.06", "--out=a")
        self.assertEqual({(row["corrupted_mended"], row["clean_mended"]) for row in rows},
                         {("1", "0")})
        with open(self.folder / "a/repairs.csv") as file:
            log = list(csv.DictReader(file))
        self.assertEqual({row["anomaly"] for row in log}, {"not_finite"})
        self.assertEqual(sum(int(row["steps"]) for row in log),
                         sum(int(row["corrupted_steps"]) for row in rows))
        percent = sum(int(row["steps"]) for row in log if row["channel"] == "2") / 30
        self.assertIn(f"observation 2 was not finite in {percent:.2g}% of the steps", self.printed)

        # A resumed run sums up the whole run.
        self.train("--faults=dropout:0.06", "--steps=1000", "--out=b")
        self.assertIn(f"observation 2 was not finite in {percent:.2g}% of the steps",
                      self.call(RPG, "train", "--resume", "--steps=3000", "--out=b"))

        self.train("--faults=dropout:0.06", "--repair=false")
        self.assertNotIn("Mended", self.printed)

    def test_a_targeted_fault_passes_for_a_hazard_unless_the_reward_has_no_luck(self):
        flags = ["--faults=targeted:0.2", "--steps=1e4"]
        self.train(*flags)
        self.assertNotIn("Mended", self.printed)
        self.train(*flags, "--deterministic-reward=true")
        self.assertIn("Mended: the reward was far from its prediction", self.printed)

    def test_what_is_cut_is_reported_unless_the_rewards_are_trusted(self):
        flags = ["--attack=flip", "--eps=0.2"]
        self.train(*flags, "--steps=1e4", "--out=a")
        self.assertRegex(self.printed, "Cut: the filter removed 20% of the weight")
        printed = self.printed + self.call(RPG, "train", "--resume", "--steps=2e4", "--out=a")
        self.assertEqual(printed.count("Cut: the filter removed 20% of the weight"), 2)
        self.assertEqual(printed.count("as recorded"), 1)

        self.train("--trust-rewards", *flags, "--steps=1e4")
        self.assertNotRegex(self.printed, "Cut|Mended|Warning")

    def test_what_sac_cuts_in_hindsight_is_reported_also_after_a_resume(self):
        printed = self.call(RPG, *SMALL_SAC, "--warmup-steps=2000", "--faults=flip:0.002",
                            "--repair=false", "--seed=7", "--steps=2000", "--out=a")
        with open(self.folder / "a/cuts.csv") as file:  # Iteration i plays episode i - 1.
            late = sum(int(cut["episode"]) < int(cut["iteration"]) - 1 and float(cut["kept"]) < 0.5
                       for cut in csv.DictReader(file))
        for text in printed, self.call(RPG, "train", "--resume", "--out=a"):
            self.assertIn(f"most of that of {late} episodes in hindsight", text)

    def test_the_seed_decides_the_run_and_the_threads_do_not(self):
        rows = self.train("--seed", "10", "--threads", "1")
        self.assertEqual(self.train("--seed", "010", "--threads", "3"), rows)
        self.assertNotEqual(self.train("--seed", "8"), rows)

    def test_flags_go_on_top_of_the_preset(self):
        rows = self.train()
        self.assertEqual(self.train("--hidden", "64,64", "--learn-std", "true"), rows)
        for flags in (["--hidden", "64"], ["--learn-std", "false"], ["--preset", "paper"]):
            self.assertNotEqual(self.train(*flags), rows)
        for row in self.train("--max-kl", "1e-4", "--preset", "tuned"):
            self.assertLessEqual(float(row["kl"]), 1e-4)

    @needs_robots
    def test_sac_starts_hot_on_a_robot_only_if_its_temperature_is_learnt(self):
        fixed = "--learn-temperature=false"
        for out, (flags, expected) in enumerate([([], 10), ([fixed], 0.2),
                                                 ([fixed, "--temperature=10"], 10)]):
            self.call(RPG, "train", "--env=Hopper-v4", "--algo=sac", "--steps=1", f"--out={out}",
                      *flags)
            settings = tomllib.loads((self.folder / f"{out}/settings.toml").read_text())
            self.assertEqual(settings["temperature"], expected)

    @needs_robots
    def test_the_preset_for_the_papers_filter_has_larger_batches_on_the_cheetah(self):
        self.call(RPG, "train", "--env=HalfCheetah-v4", "--preset=fpg", "--steps=1", "--out=run")
        self.assertIn("\n1,10000,", (self.folder / "run/metrics.csv").read_text())
        self.assertIn("is for --algo trpo",
                      self.call(RPG, *SHORT, "--preset=fpg", "--algo=ppo", status=2))

    def test_options_reach_the_learner_under_the_librarys_names(self):
        def policy(*flags):
            out = self.call(RPG, *flags).split("Metrics: ")[1].strip()
            data = (self.folder / out).with_name("checkpoint.safetensors").read_bytes()
            return data[8 + int.from_bytes(data[:8], "little"):]

        ppo, sac = [*SHORT, "--algo=ppo", "--steps=1"], [*SMALL_SAC, "--steps=600"]
        for run, flags in [(ppo, ["--max-gradient-norm=1e-3", "--observation-clip=1",
                                  "--normalise-observations=false", "--relative-log-std=-2"]),
                           (sac, ["--temperature=2", "--learn-temperature=false",
                                  "--critic-max-error=1.01", "--critic-target-rate=0.5"])]:
            self.assertEqual(len({policy(*run, flag) for flag in ["--seed=1", *flags]}), 5)
        # Pendulum's torque lies within ±2.
        self.assertEqual(policy(*ppo, "--relative-log-std=0"),
                         policy(*ppo, "--log-std=0.6931471805599453"))
        self.assertEqual(policy(*sac, "--target-rate=0.5"),
                         policy(*sac, "--critic-target-rate=0.5"))
        self.assertEqual(self.train("--damping=9"), self.train("--cg-damping=9"))
        self.assertNotEqual(self.train("--damping=9"), self.train())
        outage = ["--attack=outage", "--outage=2000,9000", "--eps=1", "--steps=5000"]
        self.assertNotEqual(self.train(*outage, "--patience=0"), self.train(*outage))

    def test_a_flag_that_has_no_effect_is_warned_of(self):
        def warned(flags):
            printed = self.call(RPG, *SHORT, "--steps=1", "--batch-steps=50", *flags.split())
            return re.findall(r"^Warning: --(\S+) has no effect, since", printed, re.M)

        for flags, names in {
            "--learning-rate 3e-4 --max-kl 0.1 --temperature 1": ["learning-rate", "temperature"],
            "--algo ppo --max-kl 0.1 --learning-rate 0.1 --cg-steps 3": ["max-kl", "cg-steps"],
            "--algo ppo --attack oppose --cg-steps 3 --eps 0.1 --delta 2": [],
            "--algo sac --gae-lambda 1 --log-std 0 --discount 0.9": ["gae-lambda", "log-std"],
            "--eps 0.1 --delta 2 --filter-eps 0.1": ["eps", "delta", "filter-eps"],
            "--eps 0.1 --filter fpg --max-pull 3": ["max-pull"],
            "--eps 0.1 --filter fpg --filter-eps 0.2": ["eps"],
            "--attack nan --eps 0.1 --delta 2": ["delta"],
            "--env CartPole --learn-std false": ["learn-std"],
            "--repair false --deterministic-reward true": ["deterministic-reward"],
            "--log-std 0 --relative-log-std 0": ["relative-log-std"],
        }.items():
            with self.subTest(flags):
                self.assertCountEqual(warned(flags), names)

    def test_no_setting_that_a_run_has_recorded_itself_is_warned_of(self):
        for i, flags in enumerate(["--env=Pendulum", "--env=Pendulum --algo=ppo --continuing",
                                   "--env=Pendulum --algo=sac --filter=none", "--env=CartPole",
                                   "--env=Pendulum --attack=flip --eps=0.1 --observer"]):
            self.call(RPG, "train", *flags.split(), "--steps=1", "--batch-steps=50", f"--out={i}")
            self.assertNotIn("no effect", self.call(RPG, "train", "--resume", f"--out={i}"), flags)

    def test_a_width_that_may_have_a_thousands_comma_is_warned_of(self):
        short = [*SHORT, "--steps=1", "--batch-steps=50"]
        self.assertIn("two layers, [1, 536]. For one layer, write 1536",
                      self.call(RPG, *short, "--hidden=1,536"))
        self.assertNotIn("Warning", self.call(RPG, *short, "--hidden=64,128"))

    def test_a_run_that_cannot_work_says_so_once(self):
        short = ["train", "--env=Pendulum", "--batch-steps=200", "--steps=2000"]
        self.assertNotIn("Warning", self.call(RPG, *short))
        printed = self.call(RPG, *short, "--filter=none", "--faults=dropout:0.1")
        self.assertEqual(printed.count("Warning: Batch after batch holds NaN"), 1)

    def test_bad_usage_names_what_is_valid_and_does_no_work(self):
        for flags, message in {
            "--env Pong": "Beacon-v0, CartPole-v1, MountainCar-v0, Pendulum-v1",
            "--filter sever": "none, fpg, guard",
            "--attack flop": "none, flip, flip-steps",
            "--algo dqn": "trpo, ppo",
            "--preset best": "paper, tuned",
            "--eps 1.5": "--eps: '1.5' is not a number in [0, 1]",
            "--eps 0,1": "[0, 1]",
            "--eps nan": "[0, 1]",
            "--filter fpg --eps 0.6": "[0, 0.5)",
            "--reward-range 1,0": "LOW,HIGH",
            "--reward-range 1": "--reward-range",
            "--faults dropuot": "dropout, sentinel, stuck",
            "--faults dropout:0,01": "write faults like dropout:0.01,flip:0.1",
            "--faults dropout:5%": "'5%' is not a number",
            "--faults dropout:2": "rate is 2, but must be in [0, 1]",
            "--faults flip:0.1:2:3": "is not flip:RATE:DELTA",
            "--faults in-range:0.7": "is not in-range:RATE:LOW:HIGH",
            "--faults stuck:0.1:2.5": "whole number",
            "--outage 5,6": "for --attack outage",
            "--attack outage --outage 5": "START,LENGTH",
            "--repair no": "true, false",
            "--max-pull 0": "[1, inf)",
            "--delta inf": "[0, inf)",
            "--steps 0": "whole number in [1, ",
            "--steps 1.5": "whole number",
            "--seed -1": "whole number in [0, ",
            "--hidden 1,024": "'1,024' is ambiguous",
            "--critic-hidden 64,2,048": "write 2048",
            "--attack outage --outage 12,000": "'12,000' is ambiguous",
            "--reward-range=-1,000": "'-1,000' is ambiguous",
            "--batch-steps 4.000": "'4.000' is ambiguous",
            "--steps 1.000.000": "as in 1000000",
            "--faults stuck:0.1:1.000": "'1.000' is ambiguous",
            "--hidden 64,0": "[1, 1048576]",
            "--hidden 20000,20000": "parameters is 400",
            "--batch-steps 1e9": "[1, 10000000]",
            "--batch-steps 1e7 --hidden 5000": "at most 1e10",
            "--model mine.xml": "is for the MuJoCo robots",
            "--colour red": "--colour",
        }.items():
            with self.subTest(flags):
                self.assertIn(message, self.call(RPG, *SHORT, *flags.split(), status=2))
        self.assertIn("train, eval, fit-observer, export, check, replay",
                      self.call(RPG, status=2))
        self.assertIn("train, eval, fit-observer, export, check, replay",
                      self.call(RPG, "trian", status=2))
        self.assertIn("--env", self.call(RPG, "train", status=2))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_progress_is_one_line_on_a_terminal_and_plain_lines_in_a_log(self):
        self.train()
        self.assertEqual(len(self.printed.splitlines()), 5)
        self.assertNotIn("\x1b", self.printed)

        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        subprocess.run([RPG, *SHORT], cwd=self.folder, stdout=theirs, check=True)
        shown = b""
        while b"Done" not in shown:
            shown += os.read(ours, 4096)
        self.assertRegex(shown, rb"1000 steps[^\n]* \d+:\d\d left\r[^\n]*2000 steps")

    @needs_robots
    def test_a_v3_id_points_to_v4(self):
        self.assertIn("use Hopper-v4", self.call(RPG, "train", "--env", "hopper-V3", status=2))

    @needs_robots
    def test_a_model_of_ones_own(self):
        hopper = (ROOT / "examples/mujoco/models/hopper.xml").read_text()
        (self.folder / "same.xml").write_text(hopper)
        (self.folder / "weak.xml").write_text(hopper.replace('gear="200"', 'gear="20"'))
        (self.folder / "wild.xml").write_text(hopper.replace('gear="200"', 'gear="1e15"'))
        flags = ["--env", "Hopper-v5", "--steps", "1", "--batch-steps", "100"]
        rows = self.train(*flags)
        self.assertEqual(self.train(*flags, "--model", "same.xml"), rows)
        self.assertNotEqual(self.train(*flags, "--model", "weak.xml"), rows)
        self.assertEqual(self.train(*flags, "--model", "wild.xml")[0]["failed_episodes"], "100")
        self.assertFalse((self.folder / "MUJOCO_LOG.TXT").exists())
        self.assertIn("gone.xml", self.call(RPG, *SHORT, *flags, "--model", "gone.xml", status=2))

    @needs_robots
    def test_replay_fills_in_a_recording_from_states_and_actions(self):
        recorded = (ROOT / "tests/examples/recordings/Walker2d-v4.txt").read_text().splitlines()
        script = [line for line in recorded if line.startswith(("qpos", "qvel", "action"))]
        (self.folder / "script.txt").write_text("\n".join(script))
        printed = self.call(RPG, "replay", "--env", "Walker2d-v4", "script.txt").splitlines()
        self.assertEqual([len(line.split()) for line in printed],
                         [len(line.split()) for line in recorded])
        for ours, theirs in zip(printed, recorded):
            for x, y in zip(ours.split()[1:], theirs.split()[1:]):
                self.assertAlmostEqual(float(x), float(y), places=6)

        self.assertIn("script.txt: line 2: qpos has 9 numbers",
                      self.call(RPG, "replay", "--env", "Ant-v4", "script.txt", status=2))
        self.assertIn("gone.txt: No such file",
                      self.call(RPG, "replay", "--env", "Ant-v4", "gone.txt", status=2))
