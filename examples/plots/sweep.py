"""The result files of bench/sweep.py, whose conditions are named ATTACK_FILTER."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from plots import curves, table

Conditions = dict[tuple[str, str], list[curves.Run]]  # by attack and filter

COLOURS = {"none": "C3", "fpg": "C0", "guard": "C2"}


def runs_in(file: Path) -> dict[tuple[str, str, int], curves.Run]:
    """A file's runs, by experiment, condition and seed."""
    numbers: dict[str, Any] = dict.fromkeys(curves.COLUMNS, float)
    # Release 1.0 wrote a file for each run, as EXPERIMENT/ATTACK_FILTER_SEED.csv.
    if name := re.fullmatch(r"(.+_.+)_(\d+)", file.stem):
        return {(file.resolve().parent.name, name[1], int(name[2])): table.read(file, numbers)}
    runs: dict[tuple[str, str, int], curves.Run] = {}
    for row in table.read(file, {"condition": str, "seed": int, **numbers}):
        runs.setdefault((file.stem, row["condition"], row["seed"]), []).append(row)
    return runs


def group(files: list[Path], only: str) -> dict[str, Conditions]:
    """The runs of the conditions that match the pattern `only`, by experiment."""
    experiments: dict[str, Conditions] = {}
    for file in files:
        for (experiment, condition, _seed), run in runs_in(file).items():
            attack, _, defence = condition.rpartition("_")
            if defence in COLOURS and re.search(only, condition):
                experiments.setdefault(experiment, {}).setdefault((attack, defence), []).append(run)
    if not experiments:
        raise ValueError(f"no condition is named ATTACK_FILTER and matches '{only}'")
    return experiments


def attacks_in(experiments: dict[str, Conditions]) -> list[str]:
    """The attacks in the order of the alphabet, but for "none", which comes first."""
    return sorted({attack for conditions in experiments.values() for attack, _ in conditions},
                  key=lambda attack: (attack != "none", attack))


def delta_of(attack: str) -> float:
    """The number that ends an attack's name, or 0."""
    number = re.search(r"-(\d[\d.e+]*)$", attack)
    return float(number[1]) if number else 0


def finish(figure: Figure, out: Path, columns: int) -> None:
    lines = {line.get_label(): line for panel in figure.axes for line in panel.lines
             if not str(line.get_label()).startswith("_")}
    figure.legend(lines.values(), lines.keys(), loc="upper center", ncol=columns, frameon=False)
    rows_of_legend = math.ceil(len(lines) / columns)
    for panel in figure.axes:
        curves.mark_steps(panel)
    figure.tight_layout(rect=(0, 0, 1, 1 - (0.1 + 0.25 * rows_of_legend) / figure.get_figheight()))
    figure.savefig(out, dpi=90)


def draw(files: list[Path], out: Path, only: str = "") -> None:
    """A panel for each experiment. The colour is the filter's, and an attack breaks the line."""
    experiments = group(files, only)
    attacks = attacks_in(experiments)
    styles = ["-", "--", ":", "-."]
    if len(attacks) > len(styles):
        raise ValueError(f"one picture has room for {len(styles)} attacks, not {len(attacks)}; "
                         "choose some with --only")

    columns = min(3, len(experiments))
    rows = math.ceil(len(experiments) / columns)
    figure = Figure(figsize=(max(7, 3.7 * columns), 0.5 + 3 * rows))
    for number, (experiment, conditions) in enumerate(experiments.items(), 1):
        panel = figure.add_subplot(rows, columns, number, title=experiment, ylabel="true return")
        for (attack, defence), runs in conditions.items():
            curves.band(panel, runs, label=f"attack {attack}, filter {defence}",
                        color=COLOURS[defence], linestyle=styles[attacks.index(attack)])
    finish(figure, out, columns if columns < 3 else 4)


def draw_attacks(files: list[Path], out: Path, only: str = "") -> None:
    """A row for each experiment, and a column for each attack. The colour is the filter's."""
    experiments = group(files, only)
    attacks = attacks_in(experiments)
    figure = Figure(figsize=(max(7, 2.4 * len(attacks)), 0.5 + 2.4 * len(experiments)))
    rows = figure.subplots(len(experiments), len(attacks), squeeze=False, sharey="row")
    for (experiment, conditions), panels in zip(experiments.items(), rows):
        panels[0].set_ylabel(f"{experiment}\ntrue return")
        for (attack, defence), runs in conditions.items():
            panel = panels[attacks.index(attack)]
            panel.set_title(f"attack {attack}")
            curves.band(panel, runs, label=f"filter {defence}", color=COLOURS[defence])
    finish(figure, out, len(COLOURS))


def draw_deltas(files: list[Path], out: Path, only: str = "") -> None:
    """A row for each experiment: each filter's returns, then its detection. The colour is δ's."""
    experiments = group(files, only)
    names = [name for conditions in experiments.values() for name in conditions]
    attacks = sorted({attack for attack, _ in names} - {"none"}, key=delta_of)
    colours: dict[str, Any] = dict(zip(
        attacks, colormaps["viridis"](np.linspace(0.9, 0, len(attacks)))), none="C3")
    filters = [name for name in COLOURS if name in {defence for _, defence in names}]
    detectors = [name for name in filters if name != "none"]

    columns = len(filters) + len(detectors)
    figure = Figure(figsize=(max(7, 3.7 * columns), 0.5 + 3 * len(experiments)))
    rows = figure.subplots(len(experiments), columns, squeeze=False)
    for (experiment, conditions), panels in zip(experiments.items(), rows):
        returns, ratios = dict(zip(filters, panels)), dict(zip(detectors, panels[len(filters):]))
        for (attack, defence), runs in sorted(conditions.items(),
                                              key=lambda item: delta_of(item[0][0])):
            curves.band(returns[defence], runs, color=colours[attack], label=attack)
            if defence in ratios:
                ratios[defence].plot(*curves.detection(runs), color=colours[attack])
        panels[0].set_ylabel(experiment)
        for defence, panel in returns.items():
            panel.set_title(f"True return, filter {defence}")
            panel.sharey(panels[0])
        panels[0].autoscale()
        for defence, panel in ratios.items():
            curves.mark_ratio(panel, f"Detection ratio, filter {defence}")
    finish(figure, out, 4)
