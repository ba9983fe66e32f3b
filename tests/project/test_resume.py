"""Stopping a run in every way, and carrying it on."""

import random
import re
import resource
import shutil
import signal
import time
import tomllib
import zlib

from support import KEPT_RUN, ROOT, RPG, SMALL_SAC, WithRuns, needs_robots, results

RUN = ["train", "--env", "CartPole", "--attack", "oppose", "--eps", "0.07", "--delta", "3",
       "--batch-steps", "500", "--hidden", "16", "--critic-hidden", "16", "--steps", "4e4",
       "--faults", "sentinel:0.01,flip:0.02"]


class Resume(WithRuns):
    def results(self, out):
        return results(self.folder / out)

    def test_kills_at_any_moment_change_nothing(self):
        chance = random.Random(1)
        for algo, every in ("trpo", "0"), ("ppo", "0.02"):
            run = [*RUN, "--algo", algo]
            self.call(RPG, *run, "--out", algo)
            kills = 0
            for delay in [0, 0.002, 0.004] + [chance.uniform(0, 0.05) for _ in range(20)]:
                process = self.start(*run, "--resume", f"--out={algo}-killed",
                                     f"--save-every={every}", f"--threads={chance.randint(1, 3)}")
                time.sleep(delay)
                process.kill()
                self.assertIn(process.wait(), (0, -signal.SIGKILL))
                kills += process.returncode != 0
            self.assertGreater(kills, 0)
            self.call(RPG, *run, "--resume", f"--out={algo}-killed")
            self.assertEqual(self.results(f"{algo}-killed"), self.results(algo))

    def test_sac_resumes_within_its_first_window_and_a_later_one(self):
        run = [*SMALL_SAC, "--attack=flip", "--eps=0.1", "--faults=sentinel:0.01,flip:0.02",
               "--batch-steps=1000", "--buffer-steps=3000"]
        self.call(RPG, *run, "--steps=21000", "--out=whole")
        for threads, steps in enumerate([3000, 18000, 21000], 1):
            self.call(RPG, *run, f"--steps={steps}", f"--threads={threads}", "--resume", "--out=a")
        self.assertEqual(self.results("a"), self.results("whole"))

    def test_a_signal_saves_and_stops(self):
        for number in signal.SIGINT, signal.SIGTERM:
            out = f"--out={number.name}"
            process = self.start_training(*RUN, "--steps=1e9", "--save-every=1000", out)
            process.send_signal(number)
            self.assertIn("--resume", process.stdout.read())
            self.assertEqual(process.wait(), 128 + number)
            steps = int(self.results(number.name)[0][-1][1])
            more = f"--steps={steps + 2000}"
            self.assertIn(f"after {steps} steps", self.call(RPG, "train", "--resume", out, more))
            self.call(RPG, *RUN, more, out + "-whole")
            self.assertEqual(self.results(number.name), self.results(number.name + "-whole"))

    def test_rows_past_the_checkpoint_are_written_again(self):
        self.call(RPG, *RUN, "--steps=6000", "--out=whole")
        self.call(RPG, *RUN, "--steps=5000", "--out=torn")
        for name in "metrics.csv", "cuts.csv", "repairs.csv":
            with open(self.folder / "torn" / name, "a") as file:
                file.write("999,1\n\0\0\0\n1")
        self.call(RPG, "train", "--resume", "--steps=6000", "--out=torn")
        self.assertEqual(self.results("torn"), self.results("whole"))
        self.call(RPG, "train", "--resume", "--out=torn")  # it has finished
        self.assertEqual(self.results("torn"), self.results("whole"))

    def test_a_full_disk_fails_the_run_and_keeps_the_checkpoint(self):
        self.call(RPG, *RUN, "--steps=3000", "--out=whole")
        self.call(RPG, *RUN, "--steps=1000", "--out=full")
        before = self.results("full")[-1]
        resume = [RPG, "train", "--resume", "--steps=3000", "--out=full"]
        printed = self.call(*resume, status=1, preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_FSIZE, (len(before) - 1,) * 2))
        self.assertIn("cannot write full/checkpoint.safetensors", printed)
        self.assertEqual(self.results("full")[-1], before)
        self.call(*resume)
        self.assertEqual(self.results("full"), self.results("whole"))

    def test_what_is_refused_leaves_the_run_alone(self):
        self.call(RPG, *RUN, "--steps=1000", "--out=a")

        def refused(cause, *words):
            before = {path: path.read_bytes() for path in (self.folder / "a").iterdir()}
            self.assertIn(cause, self.call(RPG, *words, status=2))
            self.assertEqual({p: p.read_bytes() for p in (self.folder / "a").iterdir()}, before)

        resume = ["train", "--resume", "--out=a"]
        refused("a/metrics.csv exists; carry on that run with --resume", *RUN, "--out=a")
        refused("eps was 0.07, and is now 0.1; hidden was [16], and is now [8, 8]",
                *resume, "--eps=0.1", "--hidden=8,8")
        refused("needs the run's folder", *RUN, "--resume")
        refused("no run to resume in b", "train", "--resume", "--out=b")

        settings = self.folder / "a/settings.toml"
        settings.write_text(settings.read_text().replace("seed = 1", "seed = 2"))
        refused("seed was 1, and is now 2", *resume)
        checkpoint = self.folder / "a/checkpoint.safetensors"
        checkpoint.write_bytes(checkpoint.read_bytes()[:-9])
        refused("a/checkpoint.safetensors: it is truncated", *resume)
        checkpoint.unlink()
        refused("has metrics, but no checkpoint", *resume)

    def test_one_folder_has_one_writer(self):
        self.start_training(*RUN, "--steps=1e9", "--out=a")
        self.assertIn("another run", self.call(RPG, "train", "--resume", "--out=a", status=2))

    def test_the_kept_checkpoint_of_format_1_carries_on(self):
        (self.folder / "checkpoint.safetensors").write_bytes(
            (ROOT / "tests/io/format-1.safetensors").read_bytes())
        self.call(RPG, "train", "--resume", "--out=.", "--steps=402000")
        _, row = self.results(".")[0]
        self.assertEqual(row[1], "402000")
        self.assertGreater(float(row[2]), -400)

    def test_the_kept_run_of_format_1_carries_on_whole(self):
        shutil.copytree(KEPT_RUN, self.folder / "a")
        self.call(RPG, "train", "--resume", "--out=a", "--steps=1000")
        for name in "metrics.csv", "cuts.csv":
            before, after = (KEPT_RUN / name).read_text(), (self.folder / "a" / name).read_text()
            self.assertTrue(after.startswith(before) and after != before, name)
        self.assertEqual([row[1] for row in self.results("a")[0]],
                         ["steps", "200", "400", "600", "800", "1000"])
        self.assertEqual({len(row) for row in self.results("a")[0]}, {10})  # its own columns

    @needs_robots
    def test_settings_of_format_1_get_nothing_from_a_later_preset(self):
        def later(robot, *words):
            self.call(RPG, "train", *words, f"--env={robot}-v4", "--batch-steps=20", "--steps=1",
                      "--out=a")
            settings = tomllib.loads((self.folder / "a/settings.toml").read_text())
            shutil.rmtree(self.folder / "a")
            return [settings[key] for key in ("activation", "critic-activation", "target-kl",
                                              "recompute-advantages")]

        self.assertEqual(later("Humanoid", "--algo=ppo"), ["elu", "elu", 0.05, False])
        self.assertEqual(later("Hopper", "--algo=ppo"), ["tanh", "relu", 0.02, True])
        for robot in "Humanoid", "Hopper":
            self.assertEqual(later(robot, "--config", KEPT_RUN / "settings.toml", "--algo=ppo"),
                             ["tanh", "tanh", 0, False])

    @needs_robots
    def test_sacs_settings_of_format_2_get_nothing_from_a_later_preset(self):
        def settings_on(task):
            self.call(RPG, "train", "--config", ROOT / "tests/io/format-2-sac-run/settings.toml",
                      f"--env={task}", "--steps=1", f"--out={task}")
            return tomllib.loads((self.folder / task / "settings.toml").read_text())

        # The preset gives Pendulum none of the robots' options, so any that leaks shows here.
        on_robot = settings_on("Hopper-v4")
        self.assertEqual(on_robot, {**settings_on("Pendulum-v1"), "env": "Hopper-v4"})
        self.assertEqual(on_robot["temperature"], 0.2)

    @needs_robots
    def test_a_model_may_move_but_not_change(self):
        hopper = (ROOT / "examples/mujoco/models/hopper.xml").read_text()
        (self.folder / "a.xml").write_text(hopper)
        run = ["train", "--env=Hopper-v4", "--model=a.xml", "--batch-steps=200"]
        self.call(RPG, *run, "--steps=1000", "--out=whole")
        self.call(RPG, *run, "--steps=400", "--out=parts")
        resume = [RPG, "train", "--resume", "--out=parts", "--steps=1000"]
        (self.folder / "a.xml").write_text(hopper.replace('gear="200"', 'gear="20"'))
        self.assertIn("the model is not", self.call(*resume, status=2))
        (self.folder / "b.xml").write_text(hopper)
        self.call(*resume, "--model=b.xml")
        self.assertEqual(self.results("parts")[:2], self.results("whole")[:2])

    @needs_robots
    def test_another_version_of_mujoco_is_named(self):
        printed = self.call(RPG, "train", "--env=Hopper-v4", "--batch-steps=50", "--steps=1",
                            "--out=a")
        version = re.search(r"on MuJoCo (\S+)", printed)[1]
        resume = [RPG, "train", "--resume", "--out=a"]
        self.assertNotIn("trained on MuJoCo", self.call(*resume, "--steps=200"))

        path, older = self.folder / "a/checkpoint.safetensors", "1" + version[1:]
        data = path.read_bytes().replace(f'"mujoco":"{version}"'.encode(),
                                         f'"mujoco":"{older}"'.encode())
        path.write_bytes(data[:34] + b"%08x" % zlib.crc32(data[42:]) + data[42:])
        change = f"trained on MuJoCo {older}, and now runs on MuJoCo {version}"
        self.assertIn(change, self.call(RPG, "eval", "a", "--episodes=1"))
        self.assertIn(change, self.call(*resume, "--steps=400"))
