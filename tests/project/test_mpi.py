"""Runs under mpirun, on this machine alone: over shared memory, and loopback for the launcher."""

import os
import signal
import subprocess
from pathlib import Path

from support import BIN, MPIRUN, ROOT, RPG, SMALL_SAC, InFolder, code_blocks, needs_robots, results

RUN = ["train", "--env=CartPole", "--eps=0.07", "--delta=3", "--batch-steps=1000", "--hidden=16",
       "--critic-hidden=16", "--steps=2e4"]


def mpirun(ranks):
    return [MPIRUN, "-n", str(ranks)]


class Mpi(InFolder):
    def test_the_example_is_the_one_in_the_docs(self):
        source = (ROOT / "examples/ranks.cpp").read_text(encoding="utf-8")
        (block,) = [text for kind, text in code_blocks(ROOT / "docs/mpi.md") if kind == "cpp"]
        self.assertIn(block, source)
        printed = self.call(*mpirun(2), BIN / "ranks")
        self.assertGreater(float(printed.removeprefix("return")), 400)

    def assert_same_on_ranks(self, name, *run):
        alone = self.call(RPG, *run, f"--out={name}")
        for ranks in 1, 2, 4:
            printed = self.call(*mpirun(ranks), RPG, *run, f"--out={name}{ranks}")
            self.assertEqual(printed.splitlines()[:-1], alone.splitlines()[:-1])
            self.assertEqual(results(self.folder / f"{name}{ranks}"), results(self.folder / name))

    def test_the_ranks_do_not_change_a_run(self):
        for attack in "burst", "oppose":
            self.assert_same_on_ranks(attack, *RUN, f"--attack={attack}")

    def test_nor_one_with_faults_and_an_outage(self):
        self.assert_same_on_ranks("faults", *RUN, "--attack=outage",
                                  "--faults=sentinel,stuck,jitter,flip:0.1")

    def test_nor_one_through_an_observer(self):
        self.assert_same_on_ranks("observer", *SMALL_SAC, "--batch-steps=600", "--steps=1200",
                                  "--observer", "--history=1", "--faults=spikes,dropped")

    def test_nor_one_of_sac(self):
        self.assert_same_on_ranks("sac", *SMALL_SAC, "--batch-steps=600", "--steps=1800")

    @needs_robots
    def test_nor_a_robots(self):
        self.assert_same_on_ranks("hopper", "train", "--env=Hopper-v4", "--attack=state",
                                  "--eps=0.1", "--batch-steps=1000", "--steps=3000")

    def test_a_mistake_is_told_once(self):
        printed = self.call(*mpirun(2), RPG, *RUN, "--eps=2", status=2)
        self.assertEqual(printed.count("error: --eps"), 1)
        self.assertEqual(list(self.folder.iterdir()), [])

    @needs_robots
    def test_a_rank_that_cannot_start_ends_the_job(self):
        (self.folder / "elsewhere").mkdir()
        (self.folder / "mine.xml").symlink_to(ROOT / "examples/mujoco/models/hopper.xml")
        run = [RPG, "train", "--env=Hopper-v4", "--model=/proc/self/cwd/mine.xml", "--out=run"]
        printed = self.call(*mpirun(1), *run, ":", "-n", "1", "-wdir", self.folder / "elsewhere",
                            *run, status=1)
        self.assertRegex(printed, "rank 1: .*mine.xml")

    def test_a_killed_rank_ends_the_job_and_other_ranks_resume_it(self):
        for victim, ranks in (1, 2), (0, 4):
            run = [RPG, *RUN, "--attack=flip", "--resume", "--save-every=0", "--out=killed"]
            with subprocess.Popen([*mpirun(ranks), *run, "--steps=1e9"], cwd=self.folder, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as job:
                try:
                    while "steps  return" not in (line := job.stdout.readline()):
                        self.assertTrue(line, "the run has ended")
                    os.kill(self.process_of(job, victim), signal.SIGKILL)
                    job.communicate(timeout=120)
                finally:
                    job.terminate()
            self.assertNotEqual(job.returncode, 0)

        more = f"--steps={int(results(self.folder / 'killed')[0][-1][1]) + 3000}"
        self.assertIn("Resuming after", self.call(*mpirun(3), *run, more))
        self.call(RPG, *RUN, "--attack=flip", more, "--out=whole")
        self.assertEqual(results(self.folder / "killed"), results(self.folder / "whole"))

    @staticmethod
    def process_of(job, rank):
        children = subprocess.check_output(["pgrep", "-P", str(job.pid)], text=True).split()
        mark = f"OMPI_COMM_WORLD_RANK={rank}".encode()
        return next(int(child) for child in children
                    if mark in Path("/proc", child, "environ").read_bytes().split(b"\0"))
