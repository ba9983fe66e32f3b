"""A run's files stay whole and valid, whatever else happens to them."""

import csv
import io
import os
import shlex
import shutil
import signal

from support import RPG, WithRuns, results

RUN = ["train", "--env=Pendulum", "--attack=flip", "--eps=0.2", "--faults=dropout:0.05",
       "--hidden=4", "--critic-hidden=4", "--batch-steps=200", "--max-episode-steps=40"]
LOGS = "metrics.csv", "cuts.csv", "repairs.csv"


def saved_as(text, change=lambda row: row, **dialect):
    """The text as another program would save its table."""
    result = io.StringIO()
    csv.writer(result, **dialect).writerows(map(change, csv.reader(text.splitlines())))
    return result.getvalue()


def with_decimal_commas(row):
    return [cell.replace(".", ",") for cell in row]


class RunFolder(WithRuns):
    def contents(self, out):
        return {path.name: path.read_bytes() for path in (self.folder / out).iterdir()}

    def copy_of(self, out):
        shutil.rmtree(self.folder / "copy", ignore_errors=True)
        return shutil.copytree(self.folder / out, self.folder / "copy")

    def test_a_reason_with_a_comma_is_one_cell(self):
        self.call(RPG, "train", "--env=Pendulum", "--batch-steps=1000", "--attack=outage",
                  "--outage=12000,14000", "--eps=1", "--steps=32000", "--out=a")
        path = self.folder / "a/cuts.csv"
        text = path.read_text()
        rows = list(csv.reader(text.splitlines()))
        self.assertEqual({len(row) for row in rows}, {4})
        self.assertTrue(any("," in row[3] for row in rows))

        path.write_text(text.replace('"', ""))  # as earlier versions wrote it
        self.call(RPG, "train", "--resume", "--out=a")
        self.assertEqual(path.read_text(), text)

    def test_logs_that_a_spreadsheet_has_saved_carry_on_as_clean_ones(self):
        self.call(RPG, *RUN, "--steps=1000", "--out=whole")
        self.call(RPG, *RUN, "--steps=600", "--out=part")
        for name, save in {
            "quotes": lambda text: saved_as(text, quoting=csv.QUOTE_ALL),
            "no last newline": str.rstrip,
            "mark and CRLF": lambda text: "\ufeff" + saved_as(text).rstrip(),
            "padding": lambda text: saved_as(text, lambda row: row + ["", ""]) + ",,,\n\n",
        }.items():
            with self.subTest(name):
                copy = self.copy_of("part")
                for log in LOGS:
                    (copy / log).write_bytes(save((copy / log).read_text()).encode())
                self.call(RPG, "train", "--resume", "--steps=1000", "--out=copy")
                self.assertEqual(results(copy), results(self.folder / "whole"))

    def test_sorted_rows_are_all_kept_once(self):
        self.call(RPG, *RUN, "--steps=600", "--out=a")
        checkpoint = (self.folder / "a/checkpoint.safetensors").read_bytes()
        self.call(RPG, "train", "--resume", "--steps=1000", "--out=a")
        (self.folder / "a/checkpoint.safetensors").write_bytes(checkpoint)
        heading, *rows = (self.folder / "a/metrics.csv").read_text().splitlines(keepends=True)
        (self.folder / "a/metrics.csv").write_text(heading + "".join(reversed(rows)))
        self.call(RPG, "train", "--resume", "--out=a")
        self.assertEqual([row[0] for row in results(self.folder / "a")[0][1:]], list("32145"))

    def test_a_log_that_cannot_be_added_to_is_refused_and_no_file_changes(self):
        self.call(RPG, *RUN, "--steps=600", "--out=part")
        for log, cause, save in [
            ("metrics.csv", "semicolons",
             lambda text: saved_as(text, with_decimal_commas, delimiter=";").encode()),
            ("repairs.csv", "tabs", lambda text: saved_as(text, delimiter="\t").encode()),
            ("metrics.csv", "line 2: the number -",
             lambda text: saved_as(text, with_decimal_commas).encode()),
            ("cuts.csv", "UTF-16", lambda text: text.encode("utf-16")),
            ("metrics.csv", "carriage return", lambda text: text.replace("\n", "\r").encode()),
            ("metrics.csv", "first line is not iteration,steps",
             lambda text: saved_as(text, reversed).encode()),
            ("metrics.csv", "line 5: it does not start", lambda text: (text + "mean,3\n").encode()),
            ("metrics.csv", "line 4: it has 19 cells",
             lambda text: (text.rstrip() + ",my note\n").encode()),
        ]:
            with self.subTest(cause):
                copy = self.copy_of("part")
                (copy / log).write_bytes(save((copy / log).read_text()))
                before = self.contents("copy")
                printed = self.call(RPG, "train", "--resume", "--steps=800", "--out=copy", status=2)
                self.assertIn(f"copy/{log}: ", printed)
                self.assertIn(cause, printed)
                self.assertEqual(self.contents("copy"), before)

    def test_a_run_whose_folder_is_removed_stops_and_spares_the_next_of_that_name(self):
        for every in "0", "1000":
            old = self.start_training(*RUN, "--steps=1e9", f"--save-every={every}", "--out=a")
            old.send_signal(signal.SIGSTOP)
            os.waitpid(old.pid, os.WUNTRACED)
            shutil.rmtree(self.folder / "a")
            self.call(RPG, *RUN, "--seed=2", "--steps=200", "--out=a")
            new = self.contents("a")
            old.send_signal(signal.SIGCONT)
            # The old run may have been stopped within a save, which then fails first.
            self.assertRegex(old.stdout.read(), "error: (a.* was removed or replaced|cannot write)")
            self.assertEqual(old.wait(), 1)
            self.assertEqual(self.contents("a"), new)
            shutil.rmtree(self.folder / "a")

    def test_a_run_stops_if_a_log_is_replaced_under_it(self):
        run = self.start_training(*RUN, "--steps=1e9", "--out=a")
        shutil.copy(self.folder / "a/metrics.csv", self.folder / "saved.csv")
        (self.folder / "saved.csv").rename(self.folder / "a/metrics.csv")
        self.assertIn("a/metrics.csv was removed or replaced", run.stdout.read())
        self.assertEqual(run.wait(), 1)

    def test_the_printed_command_resumes_in_a_shell_whatever_the_folders_name(self):
        for name in "my run; touch b", "it's $HOME `x` *", "-é":
            run = self.start_training(*RUN, "--steps=1e9", f"--out={name}")
            run.send_signal(signal.SIGINT)
            command = run.stdout.read().split("To carry on: rpg ")[1].strip()
            run.wait()
            printed = self.call("sh", "-c", f"{shlex.quote(str(RPG))} {command} --steps 1")
            self.assertIn("Resuming after", printed)
        self.assertEqual(len(list(self.folder.iterdir())), 3)

    def test_links_and_permissions_outlast_a_save(self):
        self.call(RPG, *RUN, "--steps=400", "--out=whole")
        self.call(RPG, *RUN, "--steps=200", "--out=a")
        names = "checkpoint.safetensors", "settings.toml", "metrics.csv"
        for name in names:
            (self.folder / "a" / name).rename(self.folder / name).chmod(0o600)
            (self.folder / "a" / name).symlink_to(f"../{name}")
        with open(self.folder / "metrics.csv", "a") as file:
            file.write("2,4")
        self.call(RPG, "train", "--resume", "--steps=400", "--out=a")
        self.assertEqual(results(self.folder / "a"), results(self.folder / "whole"))
        for name in names:
            self.assertTrue((self.folder / "a" / name).is_symlink())
            self.assertEqual((self.folder / name).stat().st_mode & 0o777, 0o600)
