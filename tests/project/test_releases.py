"""What the releases wrote still opens whole, and the flags that they had still work.

The folders in tests/io were written by af20806 (format 1), 2f279ba (format 2) and version 1.2
(format 3). They are never made again.
"""

import gzip
import json
import re
import shutil
import subprocess
import tomllib

from support import ROOT, RPG, InFolder, results

# Each kept run, and the mean return that its own release gave it in `rpg eval`.
KEPT = {"format-1-run": -232.18, "format-2-run": -233.48, "format-2-sac-run": -233.61,
        "format-3-run": -233.32}
RENAMED = {"damping": "cg-damping", "target-rate": "critic-target-rate"}


def settings_of(folder):
    settings = tomllib.loads((folder / "settings.toml").read_text())
    return {RENAMED.get(key, key): value for key, value in settings.items()}


def tensors(folder):
    data = (folder / "checkpoint.safetensors").read_bytes()
    start = 8 + int.from_bytes(data[:8], "little")
    return {name: data[start:][slice(*entry["data_offsets"])]
            for name, entry in json.loads(data[8:start]).items() if name != "__metadata__"}


class Releases(InFolder):
    def unpack(self, name):
        folder = shutil.copytree(ROOT / "tests/io" / name, self.folder / name)
        for packed in folder.glob("*.gz"):
            packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        return folder

    def test_a_kept_policy_scores_as_it_did(self):
        for name, score in KEPT.items():
            for path in self.unpack(name).glob("*.safetensors"):
                found = re.search(r"mean return (\S+)", self.call(RPG, "eval", path))[1]
                self.assertAlmostEqual(float(found), score, delta=0.011, msg=path)

    def test_a_format_2_checkpoint_is_restored_whole_but_for_the_guards_history(self):
        for name in "format-2-run", "format-2-sac-run":
            folder = self.unpack(name)
            before = tensors(folder)
            self.call(RPG, "train", "--resume", "--out", name)  # It has finished, and only saves.
            after = tensors(folder)
            converted = r"learner\.filter\.|.*\.blindness\.(scores|variances)$"
            self.assertEqual([key for key in before if not re.match(converted, key)
                              and before[key] != after.get(key)], [], name)
            if "learner.filter.history.0.observation.centre" in before:
                self.assertEqual(after["learner.filter.regime.centre"],
                                 before["learner.filter.history.0.observation.centre"])

    def test_a_format_3_checkpoint_is_restored_whole(self):
        folder = self.unpack("format-3-run")
        before = tensors(folder)
        self.call(RPG, "train", "--resume", "--out", folder)
        after = tensors(folder)
        self.assertEqual([key for key in before if before[key] != after.get(key)], [])

    def test_a_kept_run_carries_on_with_all_its_rows_and_settings(self):
        for name in KEPT:
            with self.subTest(name):
                kept, folder = ROOT / "tests/io" / name, self.unpack(name)
                printed = self.call(RPG, "train", "--resume", "--out", name, "--steps=2000")
                # That run of PPO was given a damping, which only TRPO reads.
                self.assertEqual(re.findall(r"(\S+) has no effect", printed),
                                 ["damping"] if name == "format-2-run" else [])
                for log in kept.glob("*.csv"):
                    self.assertTrue((folder / log.name).read_text().startswith(log.read_text()))
                rows = results(folder)[0][1:]
                self.assertEqual([int(row[0]) for row in rows], list(range(1, len(rows) + 1)))
                self.assertEqual(rows[-1][1], "2000")
                self.assertLessEqual({**settings_of(kept), "steps": 2000}.keys(),
                                     settings_of(folder).keys())
                for key, value in {**settings_of(kept), "steps": 2000}.items():
                    self.assertEqual(settings_of(folder)[key], value, key)

    def test_each_released_flag_does_what_its_key_does(self):
        for name in KEPT:
            file = ROOT / "tests/io" / name / "settings.toml"
            flags = []
            for key, value in tomllib.loads(file.read_text()).items():
                flags += [f"--{key}", ",".join(map(str, value)) if isinstance(value, list)
                          else str(value)]
            self.call(RPG, "train", *flags, f"--out={name}-flags")
            self.call(RPG, "train", "--config", file, f"--out={name}-file")
            self.assertEqual(results(self.folder / f"{name}-flags"),
                             results(self.folder / f"{name}-file"))

    def test_every_released_header_path_still_exists(self):
        for release in "af20806", "2f279ba":
            listing = subprocess.run(["git", "ls-tree", "-r", "--name-only", release, "include"],
                                     cwd=ROOT, capture_output=True, text=True)
            if listing.returncode != 0:
                self.skipTest("this checkout has no history")
            paths = listing.stdout.split()
            self.assertIn("include/rpg/rpg.hpp", paths)
            self.assertEqual([path for path in paths if not (ROOT / path).exists()], [])
