#!/usr/bin/env python3
"""Turns off each rule of the defence in turn, and lists the tests that then fail.

It builds a copy of the project in which an environment variable turns a rule off, so the library
itself needs no switches. Each rule's result is added to bench/results/ablation.csv, and is not
worked out again. docs/repair.md and docs/guard.md describe the rules under the same names.
"""

import argparse
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import store

ROOT = Path(__file__).resolve().parents[1]
TEST_FILES = ["readings", "rewards", "blindness", "episode_guard", "memory", "faults", "no_harm"]


class Switch(NamedTuple):
    rule: str
    header: str  # in include/rpg
    anchor: str  # the text after which the statement goes
    statement: str  # what turns the rule off


GUARD = "filter/episode_guard.ipp"
SWITCHES = [Switch(*row) for row in [
    ("gaps", "repair/channel.hpp", "interpolate_gaps(Channel& channel) {", "return;"),
    ("outliers", "repair/channel.hpp", "double far = 2;", "return {};"),
    ("relevance", "repair/relevance.hpp", "finds_relevance() const {", "return false;"),
    ("standstills", "repair/standstill.hpp", "least_repeats = 5;", "return {};"),
    ("pauses", "repair/standstill.hpp", "-most, most);", "log_odds_of_pause = -most;"),
    ("surprises", "repair/rewards.hpp", "is_false(batch.steps());", "return is_false;"),
    ("even say", "repair/rewards.hpp", "Eigen::VectorXd rewards) {", "return rewards;"),
    ("rounding", "repair/rewards.hpp", "near = 0.25;", "return predictions;"),
    ("suspect episodes", "repair/rewards.hpp", "least_excess = 0.2;", "return;"),
    ("materiality", "repair/surprises.hpp", "bool matter() const {", "return count() > 0;"),
    ("only signal", "repair/luck.hpp", "std::vector<double> others;", "return false;"),
    ("final bonus", "repair/luck.hpp", "deviations = 1.5;", "return;"),
    ("blindness", "repair/blindness.hpp", "stands_out(double alpha) const {", "return false;"),
    ("blindness", "repair/blindness.hpp", "rules_out_dependence() const {", "return true;"),
    ("memory", "repair/rewards.hpp", "bool is_luck) {", "return;"),
    ("first sight", "repair/luck.hpp", "factor = 4;", "return HUGE_VAL;"),
    ("model errors", "repair/rewards.hpp", "const RewardFeatures& features) {", "return false;"),
    ("consensus", "filter/consensus.ipp", "stride = 8;", "return;"),
    ("rewards", GUARD, "deviation = regime.usual.reward_deviation;",
     "return Eigen::ArrayXd::Ones(std::ssize(episodes));"),
    ("lengths", GUARD, "bound_lengths(const Episodes& episodes, Verdict& verdict) {", "return;"),
    ("observations", GUARD, "impossible = 1000;", "return;"),
    ("refusal", GUARD, "history_.regime->usual, episodes)) return true;", "return true;"),
    ("way back", GUARD, "before = history_.before_change) {", "return;"),
    ("false start", GUARD, "history_.accepted < soon) {", "return;"),
    ("warning", "filter/stakes.ipp", "add(const Rewards& rewards) {", "return {};"),
]]
RULES = list(dict.fromkeys(switch.rule for switch in SWITCHES))


def variable_of(rule: str) -> str:
    return "RPG_WITHOUT_" + rule.upper().replace(" ", "_")


def switched_headers() -> dict[str, str]:
    """The text of each header that has rules, with their switches."""
    texts = {switch.header: (ROOT / "include/rpg" / switch.header).read_text("utf-8")
             for switch in SWITCHES}
    for rule, header, anchor, statement in SWITCHES:
        if texts[header].count(anchor) != 1:
            raise ValueError(f"{header} must hold '{anchor}' once, for the rule '{rule}'")
        texts[header] = texts[header].replace(
            anchor, f'{anchor}\nif (std::getenv("{variable_of(rule)}")) {{ {statement} }}\n')
    return texts


def build_tests(clone: Path, jobs: int) -> Path:
    if not clone.exists():
        subprocess.check_call(["git", "clone", "--quiet", ROOT, clone])
    for header, text in switched_headers().items():
        path = clone / "include/rpg" / header
        if path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")
    subprocess.check_call(["cmake", "-S", clone, "-B", clone / "build"])
    subprocess.check_call(["cmake", "--build", clone / "build", f"-j{jobs}", "-t", "rpg_tests"])
    return clone / "build/bin/rpg_tests"


def failing_tests(program: Path, rule: str) -> list[str]:
    """The quick tests go first, and the slow ones are run only if those all pass."""
    names: list[str] = []
    for speed in "~[slow]", "[slow]":
        chosen = ",".join(f"[#{name}_test]{speed}" for name in TEST_FILES)
        printed = subprocess.run([program, "--filenames-as-tags", "--reporter", "xml", chosen],
                                 env={**os.environ, variable_of(rule): "1"}, check=False,
                                 stdout=subprocess.PIPE).stdout
        names = [case.attrib["name"] for case in ElementTree.fromstring(printed).iter("TestCase")
                 if case.find("OverallResult[@success='false']") is not None]
        if names:
            break
    return names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clone", type=Path, default=ROOT / "build-ablation",
                        help="a scratch clone, which is made if need be, and whose headers change")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if arguments.clone.resolve() == ROOT:
        parser.error("--clone must not be the project itself")

    program = build_tests(arguments.clone, arguments.jobs)
    path = arguments.results / "ablation.csv"
    finished = {record["rule"] for record in store.read(path)}

    def run(rule: str) -> None:
        names = failing_tests(program, rule) or [""]
        store.add(path, [{"rule": rule, "failing_test": name} for name in names],
                  lambda record: RULES.index(record["rule"]))

    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(run, [rule for rule in RULES if rule not in finished]))
    for record in store.read(path):
        print(f"{record['rule']}: {record['failing_test'] or 'no test fails'}")


if __name__ == "__main__":
    main()
