"""rpg check, on files as people save them."""

import csv
import random
import subprocess
import unittest
import xml.etree.ElementTree as xml
from datetime import datetime, timedelta

from support import BIN, ROOT, RPG, InFolder, python_with

PUBLIC = ROOT.parent / "shared/logs"
NAMES = ["level1", "level2", "level3", "level4", "target1", "target2", "pump1", "pump2"]
TIMES = [datetime(2024, 3, 1, 22) + timedelta(hours=i) for i in range(400)]
PRINTED = subprocess.check_output([BIN / "tank_log", "400", "0.3"], text=True)
TRUTH = [line.split(",")[1:9] for line in PRINTED.splitlines()[1:]]
ROWS = [row.copy() for row in TRUTH]
ROWS[60][0] = "100"
ROWS[110][1] = ROWS[111][1] = "-9999"
ROWS[310][3] = ""


def table(delimiter=",", time="%Y-%m-%d %H:%M:%S", cell=str, names=NAMES):
    return [delimiter.join(["time", *names]),
            *[delimiter.join([when.strftime(time), *map(cell, row)])
              for when, row in zip(TIMES, ROWS)]]


def with_commas(cell):
    return cell.replace(".", ",")


class Check(InFolder):
    def check(self, lines, *flags, status=0, end="\n", encoding="utf-8"):
        (self.folder / "log.csv").write_bytes(end.join(lines).encode(encoding))
        return self.call(RPG, "check", "log.csv", "--out=out", *flags, status=status)

    def read(self, name):
        with open(self.folder / "out" / name, encoding="utf-8", newline="") as file:
            return list(csv.reader(file))

    def result(self):
        """All but the times, which are written as the file had them."""
        return ([row[:2] + row[4:] for row in self.read("findings.csv")],
                [[float(cell) for cell in row[-8:]] for row in self.read("mended.csv")[1:]])

    def test_faults_are_named_by_the_files_own_names_and_times_and_the_rest_is_kept(self):
        printed = self.check(table(), "--actions=PUMP1,9")
        self.assertIn("level2: code in 2 readings, from 2024-03-06 12:00:00 to", printed)
        self.assertEqual([row[:7] for row in self.read("findings.csv")[1:]], [
            ["level1", "spike", "2024-03-04 10:00:00", "2024-03-04 10:00:00", "61", "61", "1"],
            ["level2", "code", "2024-03-06 12:00:00", "2024-03-06 13:00:00", "111", "112", "2"],
            ["level4", "gap", "2024-03-14 20:00:00", "2024-03-14 20:00:00", "311", "311", "1"]])
        header, *mended = self.read("mended.csv")
        self.assertEqual(header, ["time", *NAMES])
        for row, given, truth in zip(mended, ROWS, TRUTH, strict=True):
            for cell, own, true in zip(row[1:], given, truth, strict=True):
                if own == true:
                    self.assertEqual(cell, own)
                self.assertAlmostEqual(float(cell), float(true), delta=0.3)
        picture = xml.parse(self.folder / "out/columns.svg").getroot()
        self.assertLessEqual(set(NAMES), {element.text for element in picture.iter()})

    def test_a_file_as_people_save_it_gives_the_same_result(self):
        plain = table()
        self.check(plain)
        expected = self.result()
        for name, lines in {
                "semicolons and decimal commas": table(";", "%d.%m.%Y %H:%M", with_commas),
                "quoted decimal commas": table(cell=lambda c: f'"{with_commas(c or "NULL")}0"'
                                               if "." in c else c),
                "tabs and the month first": table("\t", "%m/%d/%y %I:%M:%S %p"),
                "the day first": table(time="%d/%m/%Y %H:%M"),
                "a time zone": table(time="%Y-%m-%dT%H:%M:%S.000+01:00"),
                "a clock alone": table(time="%H:%M"),
                "seconds": table(time="%s"),
                "the date and the time apart": ["date," + plain[0],
                                                *table(time="%d-%b-%Y,%H.%M.%S")[1:]],
                "spaces": table("   ", "%s", lambda c: c or "NaN"),
                "a byte-order mark": ["\ufeff" + plain[0], *plain[1:]],
                "titles": ["Plant 7, east", "Interval,60", "", ",,,", *plain],
                "units": [plain[0], ",cm,cm,cm,cm,cm,cm,V,V", *plain[1:]],
                "blank rows and a second header": [*plain[:99], "", ",,,,", plain[0], *plain[99:]],
                "comments": ["# exported", *plain[:9], "# a new shift", *plain[9:]],
                "a footer": [*plain, "Mean,1,2,3,4,5,6,7,8", "End of report"],
                "empty columns": [line + ",," for line in plain],
                "a column of text": ["note," + plain[0],
                                     *['"a, ""b""\nc",' + line for line in plain[1:]]],
                "words for a gap": table(cell=lambda c: c or "#N/A"),
                "a historian's words": table(cell=lambda c: c or "I/O Timeout"),
                "thousands, a true minus": table(cell=lambda c: c.replace("-9999", '"−9,999.0"')),
                }.items():
            with self.subTest(name):
                self.check(lines, end="\r\n")
                self.assertEqual(self.result(), expected)
        self.check([plain[0], *plain[:0:-1]], end="\r")
        self.assertEqual(self.result()[1], expected[1][::-1])

    def test_a_file_with_no_header_has_numbered_columns(self):
        self.check([",".join(row) for row in ROWS], "--actions=7,8")
        self.assertEqual([row[:3] for row in self.read("findings.csv")[1:]],
                         [["1", "spike", "61"], ["2", "code", "111"], ["4", "gap", "311"]])
        self.assertEqual(self.read("mended.csv")[0], ROWS[0])

    def test_names_stay_text(self):
        names = ["=1+1", "-x <b> & ü", *NAMES[2:]]
        self.check([f"{line},@note" for line in table(names=names)])
        self.assertEqual([row[0] for row in self.read("findings.csv")[1:3]],
                         ["'=1+1", "'-x <b> & ü"])
        self.assertEqual({row[-1] for row in self.read("mended.csv")}, {"'@note"})
        picture = xml.parse(self.folder / "out/columns.svg").getroot()
        self.assertIn(names[1], [element.text for element in picture.iter()])
        self.assertIn("no fault", self.call(RPG, "check", "out/mended.csv", "--sensors==1+1"))

    def test_an_ambiguous_number_is_asked_about(self):
        lines = ["flow;other", *[f"1,{200 + i % 7};{i % 5}" for i in range(30)]]
        self.assertIn("line 2, flow is '1,200', which may be 1200 or 1.2",
                      self.check(lines, status=2))
        for sign, value in ("point", "1200"), ("comma", "1.2"):
            self.check(lines, f"--decimal={sign}")
            self.assertEqual(self.read("mended.csv")[1][0], value)

    def test_what_cannot_be_read_is_named_and_nothing_is_written(self):
        plain = table()

        def with_line(line):
            return [*plain[:350], line, *plain[351:]]

        wide = [",".join(["1.5"] * 300)] * 3
        for cause, lines, flags in [
                ("line 351, there are 10 cells", with_line(plain[350] + ",5"), []),
                ("line 351, pump2 is '3 V'", with_line(plain[350].rsplit(",", 1)[0] + ",3 V"), []),
                ("line 351, time is 'noon'", with_line("noon" + plain[350][19:]), []),
                ("line 4, time is 'x'", [*plain[:3], "x" + plain[3][19:], *plain[4:]], []),
                ("line 351, a quote is left open", with_line('"' + plain[350]), []),
                ("not in order of time", [plain[0], *random.Random(1).sample(plain[1:], 400)], []),
                ("no numbers", plain[:1], []),
                ("no numbers", [], []),
                ("[1, 256]", wide, []),
                ("the columns are time, level1", plain, ["--actions=pump"]),
                ("is the time", plain, ["--sensors=time"])]:
            with self.subTest(cause):
                self.assertIn(cause, self.check(lines, *flags, status=2))
                self.assertEqual(list(self.folder.glob("out/*")), [])
        for encoding in "utf-16", "latin-1":
            self.assertIn("not UTF-8", self.check(table(names=["°C", *NAMES[1:]]), status=2,
                                                  encoding=encoding))
        self.assertIn("No such file", self.call(RPG, "check", "absent.csv", status=2))

    def test_a_huge_file_is_refused_by_its_size(self):
        self.check(table())
        with open(self.folder / "log.csv", "ab") as file:
            file.truncate(1 << 32)
        self.assertIn("100 million", self.call(RPG, "check", "log.csv", status=2))

    def test_the_log_is_never_overwritten(self):
        self.check(table())
        before = self.read("mended.csv")
        self.assertIn("overwrite", self.call(RPG, "check", "out/mended.csv", "--out=out/.",
                                             status=2))
        self.assertEqual(self.read("mended.csv"), before)

    def measure(self, experiment, *flags):
        self.call(python_with("numpy"), "-B", ROOT / "bench/logs.py", experiment,
                  f"--programs={BIN}", "--results=.", *flags)
        with open(self.folder / f"logs-{experiment}.csv") as file:
            return list(csv.DictReader(file))

    def test_honest_logs_are_left_alone(self):
        for row in self.measure("honest", "--seeds", "100"):
            if "lidar" not in row["log"]:  # Its reading for "nothing in range" is taken for a code.
                self.assertLess(float(row["changed"]), 0.002, row["log"])

    @unittest.skipUnless(PUBLIC.is_dir(), "the public logs are absent")
    def test_the_public_logs(self):
        bounds = [(0.99, 0.002), (0.8, 0.01), (0, 0.002), (0, 0.002)]
        for row, (found, changed) in zip(self.measure("public"), bounds, strict=True):
            self.assertGreaterEqual(int(row["found"]), found * int(row["false"]), row["log"])
            self.assertLess(int(row["changed"]), changed * int(row["sound"]), row["log"])
