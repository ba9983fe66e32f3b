"""The result files of bench/sweep.py, which are named EXPERIMENT/ATTACK_FILTER_SEED.csv."""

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


def group(files: list[Path]) -> dict[str, Conditions]:
    experiments: dict[str, Conditions] = {}
    for file in files:
        name = re.fullmatch(rf"(.+)_({'|'.join(COLOURS)})_\d+", file.stem)
        if not name:
            raise ValueError(f"{file} is not named ATTACK_FILTER_SEED.csv")
        conditions = experiments.setdefault(file.resolve().parent.name, {})
        run = table.read(file, dict.fromkeys(curves.COLUMNS, float))
        conditions.setdefault((name[1], name[2]), []).append(run)
    return experiments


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


def draw(files: list[Path], out: Path) -> None:
    """A panel for each experiment. The colour is the filter's, and an attack breaks the line."""
    experiments = group(files)
    attacks = sorted({attack for conditions in experiments.values() for attack, _ in conditions},
                     key=lambda attack: (attack != "none", attack))
    styles = ["-", "--", ":", "-."]
    if len(attacks) > len(styles):
        raise ValueError(f"one picture has room for {len(styles)} attacks, not {len(attacks)}")

    columns = min(3, len(experiments))
    rows = math.ceil(len(experiments) / columns)
    figure = Figure(figsize=(max(7, 3.7 * columns), 0.5 + 3 * rows))
    for number, (experiment, conditions) in enumerate(experiments.items(), 1):
        panel = figure.add_subplot(rows, columns, number, title=experiment, ylabel="true return")
        for (attack, defence), runs in conditions.items():
            curves.band(panel, runs, label=f"attack {attack}, filter {defence}",
                        color=COLOURS[defence], linestyle=styles[attacks.index(attack)])
    finish(figure, out, columns if columns < 3 else 4)


def draw_deltas(files: list[Path], out: Path) -> None:
    """A row for each experiment: each filter's returns, then its detection. The colour is δ's."""
    experiments = group(files)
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
