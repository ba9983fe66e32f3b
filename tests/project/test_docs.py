"""The code blocks of the docs.

test_consumers.py has the blocks of docs/install.md, test_mpi.py the program of docs/mpi.md,
test_export.py the C, test_shipping.py the Python, and test_examples.py the tutorial.
"""

import re
import shlex

from doc_programs import PAGES, programs
from support import BIN, HAS_ROBOTS, MPIRUN, ROOT, InFolder, code_blocks

BLOCKS = [block for page in PAGES if page.name not in ("install.md", "tutorial.md")
          for block in code_blocks(page)]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Docs(InFolder):
    def test_every_block_is_of_a_kind_that_is_run(self):
        self.assertLessEqual({language for language, _ in BLOCKS},
                             {"c", "cpp", "python", "sh", "text"})

    def test_programs(self):
        self.assertTrue(programs())
        for name in programs():
            printed = self.call(BIN / name)
            if name == "doc_README_1":
                returns = [float(x) for x in re.findall(r"return (\S+)", printed)]
                self.assertGreater(returns[-1], returns[0] / 4, "the program does not learn")

    def test_commands(self):
        for name in "tests", "bench":
            (self.folder / name).symlink_to(ROOT / name)
        scripts = [text.replace("\\\n", " ") for language, text in BLOCKS if language == "sh"]
        for line in "".join(scripts).splitlines():
            program, *words = shlex.split(line, comments=True)
            with self.subTest(line):
                if program == "./run" or program.startswith("bench/"):
                    # These start the tests themselves, or train for minutes.
                    self.assertIn(words[0], self.call(ROOT / program, "--help"))
                elif line == "build/bin/qsar":
                    continue  # test_sever_synthetic.py runs this very command.
                elif not HAS_ROBOTS and re.search("-v[45]|cheetah", line):
                    self.skipTest("built without MuJoCo")
                elif program == "mpirun":
                    if not MPIRUN:
                        self.skipTest("built without MPI")
                    self.call(MPIRUN, *[word.replace("build/bin", str(BIN)) for word in words],
                              "--steps", "1")
                elif ">" in words:
                    self.call("bash", "-c", line.replace("build/bin", shlex.quote(str(BIN))))
                elif program == "examples/plot.py":
                    self.call("bash", "-c", f"{shlex.quote(str(ROOT))}/{line}")
                else:
                    length = "--updates" if "--log" in words else "--steps"
                    shorter = [length, "1"] if words[:1] == ["train"] else []
                    self.call(BIN / program.removeprefix("build/bin/"), *words, *shorter)

    def test_the_results_are_those_of_the_files(self):
        texts = [page.read_text(encoding="utf-8") for page in PAGES]
        tables = [(table, text) for text in texts
                  for table in re.findall(r"^bench/tables.py (\w+)", text, re.M)]
        self.assertTrue(tables)
        for table, text in tables:
            with self.subTest(table):
                self.assertIn(self.call(ROOT / "bench/tables.py", table), text)

    def test_links(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
                target = page.parent / name if name else page
                with self.subTest(f"{page.name}: {name}#{anchor}"):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))
