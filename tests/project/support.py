"""What the project tests share. CTest sets the environment variables."""

import csv
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ["RPG_BIN"])
RPG = BIN / "rpg"
KEPT_RUN = ROOT / "tests/io/format-1-run"  # as release af20806 wrote it; never to be made again
SMALL_SAC = ["train", "--env=Pendulum", "--algo=sac", "--hidden=8", "--critic-hidden=8",
             "--warmup-steps=400", "--updates-per-step=0.05"]
HAS_ROBOTS = os.environ["RPG_ROBOTS"] == "1"
MPIRUN = os.environ["RPG_MPIRUN"]  # empty without MPI
# Open MPI keeps to this machine, and runs more ranks than there are cores, as root too.
os.environ.update(
    OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader", OMPI_MCA_oob_tcp_if_include="lo",
    OMPI_MCA_plm="isolated", OMPI_MCA_rmaps_base_oversubscribe="1",
    PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",  # for Open MPI 5
    OMPI_MCA_memory="^patcher",  # It rewrites the same functions as ASan, and the two crash.
    OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
COMPILE = [os.environ["CXX"], "-std=c++20", "-pthread", "-I", ROOT / "include",
           "-isystem", os.environ["RPG_EIGEN"]]
needs_robots = unittest.skipUnless(HAS_ROBOTS, "built without MuJoCo")


def python_with(module):
    """This Python, or the system's if only that has the module."""
    found = importlib.util.find_spec(module)
    return sys.executable if found else "/usr/bin/python3"


def code_blocks(page):
    """The fenced blocks of a page, as (language, text)."""
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)


def results(folder):
    """All that a run leaves, but for its times."""
    with open(folder / "metrics.csv") as file:
        rows = [row[:6] + row[8:] for row in csv.reader(file)]
    return rows, *[(folder / name).read_bytes()
                   for name in ("cuts.csv", "repairs.csv", "checkpoint.safetensors")]


class InFolder(unittest.TestCase):
    """Gives each test an empty working directory."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, *command, status=0, **options):
        """Runs a command, checks its exit status, and returns all that it printed."""
        done = subprocess.run([str(word) for word in command], cwd=self.folder, encoding="utf-8",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600,
                              **options)
        self.assertEqual(done.returncode, status, f"{command}\n{done.stdout}")
        return done.stdout


class WithRuns(InFolder):
    """Also starts runs of rpg that go on beside the test."""

    def start(self, *words):
        process = subprocess.Popen([RPG, *words], cwd=self.folder, stdout=subprocess.PIPE,
                                   stderr=subprocess.STDOUT, text=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def start_training(self, *words):
        process = self.start(*words)
        while "steps  return" not in (line := process.stdout.readline()):
            self.assertTrue(line, "the run has ended")
        return process
