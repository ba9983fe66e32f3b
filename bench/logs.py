#!/usr/bin/python3
"""Measures `rpg check`, and writes the results to bench/results/logs-EXPERIMENT.csv.

`public` has four public logs, `faults` has faults put into the tank's log and into Tennessee
Eastman's, `honest` has logs with no fault, and `speed` has large files.
"""

import argparse
import csv
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import store
from honest_logs import honest_logs
from log_faults import Table, held, inject, rolling_median

ROOT = Path(__file__).resolve().parents[1]
EASTMAN_ACTIONS = "--actions=" + ",".join(map(str, range(42, 53)))


class Checked(NamedTuple):
    mended: Table
    findings: list[store.Record]


class Bench(NamedTuple):
    programs: Path
    data: Path
    scratch: Path
    seeds: list[int]

    def check_file(self, path: Path, *flags: str) -> None:
        subprocess.run([self.programs / "rpg", "check", path, "--out", self.scratch, *flags],
                       check=True, stdout=subprocess.DEVNULL)

    def check(self, log: Table, *flags: str) -> Checked:
        np.savetxt(self.scratch / "log.csv", log, fmt="%.17g", delimiter=",")
        self.check_file(self.scratch / "log.csv", *flags)
        return Checked(np.loadtxt(self.scratch / "mended.csv", delimiter=","),
                       store.read(self.scratch / "findings.csv"))

    def tank_log(self, dither: float, seed: int) -> Table:
        printed = subprocess.check_output([self.programs / "tank_log", "20000", str(dither),
                                           str(seed)], text=True)
        return np.loadtxt(printed.splitlines(), delimiter=",", skiprows=1, usecols=range(1, 9))


def numbers(path: Path, delimiter: str, columns: slice, header: bool = True) -> Table:
    with path.open(newline="") as file:
        rows = [row for row in csv.reader(file, delimiter=delimiter) if row[0]][header:]
    return np.array([[float(cell.replace(",", ".").replace("NULL", "nan")) for cell in row[columns]]
                     for row in rows])


def public(bench: Bench) -> Iterator[store.Record]:
    def score(name: str, log: Table, false: NDArray[np.bool_], columns: slice,
              *flags: str) -> store.Record:
        bench.check_file(bench.data / name, *flags)
        changed = numbers(bench.scratch / "mended.csv", ",", columns, name != "eastman.dat") != log
        return {"log": name, "false": str(false.sum()), "found": str(changed[false].sum()),
                "sound": str((~false).sum()), "changed": str(changed[~false].sum())}

    air = numbers(bench.data / "air-quality.csv", ";", slice(2, 15))
    yield score("air-quality.csv", air, air == -200, slice(2, 15))
    raw, corrected, quality = [numbers(bench.data / "river-main-street.csv", ",", slice(i, 16, 3))
                               for i in (1, 2, 3)]
    labelled = (raw == -9999) | (corrected == -9999) | (quality == 1)
    yield score("river-main-street.csv", raw, labelled, slice(1, 16, 3),
                "--sensors=temp,cond,ph,do,turb")
    pump = numbers(bench.data / "pump.csv", ";", slice(1, None))
    yield score("pump.csv", pump, np.isnan(pump), slice(1, None))
    eastman = np.loadtxt(bench.data / "eastman.dat")
    yield score("eastman.dat", eastman, np.isnan(eastman), slice(None), EASTMAN_ACTIONS)


def score_faults(bench: Bench, truth: Table, noise: Table, actions: str,
                 seed: int) -> Iterator[store.Record]:
    log, faults = inject(truth, noise, np.random.default_rng(seed))
    mended, findings = bench.check(log, actions)
    sound = np.ones(log.shape, dtype=bool)
    for kind, j, rows in faults:
        sound[rows, j] = False
        is_large = ~(np.abs(log[rows, j] - truth[rows, j]) < 5 * noise[j])
        if not is_large.any():
            continue
        kinds = np.full(len(log), "", dtype=object)
        for finding in findings:
            if finding["sensor"] == str(j + 1):
                kinds[int(finding["first_row"]) - 1:int(finding["last_row"])] = finding["fault"]
        estimates = {"mended": mended[:, j], "held": held(log[:, j]),
                     "median": rolling_median(log[:, j])}
        errors = {name: np.sqrt(np.mean((own[rows] - truth[rows, j]) ** 2)) / noise[j]
                  for name, own in estimates.items()}
        yield {"fault": kind, "named": str(int(np.mean(kinds[rows][is_large] != "") >= 0.8)),
               "kind_named": str(int(np.mean(kinds[rows][is_large] == kind) > 0.5)),
               **{name: f"{error:.3g}" for name, error in errors.items()}}
    yield {"fault": "none", "changed": f"{np.mean(mended[sound] != log[sound]):.3g}"}


def faults(bench: Bench) -> Iterator[store.Record]:
    eastman = np.loadtxt(bench.data / "eastman.dat")
    eastman_noise = np.diff(eastman[:, :41], axis=0).std(axis=0) / np.sqrt(2)
    for seed in bench.seeds:
        tank = bench.tank_log(0.3 * (seed % 2), seed)
        for name, truth, noise, actions in [("tank", tank, np.full(4, 0.05), "--actions=7,8"),
                                            ("eastman", eastman, eastman_noise, EASTMAN_ACTIONS)]:
            for record in score_faults(bench, truth, noise, actions, seed):
                yield {"log": name, "seed": str(seed), **record}


def honest(bench: Bench) -> Iterator[store.Record]:
    for seed in bench.seeds[:5]:
        logs = honest_logs(seed)
        logs["the tank's levels alone"] = bench.tank_log(0, seed)[:5000, :4]
        for name, log in logs.items():
            mended = bench.check(log, *(["--actions=7,8"] if "leak" in name else [])).mended
            yield {"log": name, "seed": str(seed), "changed": f"{np.mean(mended != log):.3g}"}


def speed(bench: Bench) -> Iterator[store.Record]:
    """50 coupled sensors, of whose readings 1% are gaps, codes or spikes."""
    rng, path, state = np.random.default_rng(1), bench.scratch / "large.csv", np.zeros(50)
    for rows in range(10_000, 1_000_001, 10_000):
        part = rng.normal(size=(10_000, 50))
        for row in part:
            row += 0.6 * state + 0.3 * np.roll(state, 1)
            state = row
        luck = rng.random(part.shape)
        with path.open("a") as file:
            np.savetxt(file, np.select([luck < 0.005, luck < 0.008, luck < 0.01],
                                       [np.nan, -9999, part + 120], part + 100),
                       fmt="%.4f", delimiter=",")
        if rows in (100_000, 1_000_000):
            started = time.perf_counter()
            run = subprocess.Popen([bench.programs / "rpg", "check", path, "--out", bench.scratch],
                                   stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(run.pid, 0)
            if status != 0:
                raise RuntimeError("rpg check has failed")
            yield {"rows": str(rows), "seconds": f"{time.perf_counter() - started:.1f}",
                   "memory_over_table": f"{1024 * usage.ru_maxrss / (rows * 50 * 8):.2f}"}


def main() -> None:
    experiments = {own.__name__: own for own in (public, faults, honest, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=experiments)
    parser.add_argument("--seeds", type=int, nargs="+", default=[*range(1, 41)])
    parser.add_argument("--programs", type=Path, default=ROOT / "build/bin")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/logs",
                        help="the folder of the public logs")
    parser.add_argument("--results", type=Path, default=store.RESULTS)
    arguments = parser.parse_args()
    if arguments.experiment in ("public", "faults") and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is missing; docs/logs.md names the logs that it needs")

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.programs, arguments.data, Path(scratch), arguments.seeds)
        records = list(experiments[arguments.experiment](bench))
    path = arguments.results / f"logs-{arguments.experiment}.csv"
    path.unlink(missing_ok=True)
    store.add(path, records, lambda record: 0)
    print(path)


if __name__ == "__main__":
    main()
