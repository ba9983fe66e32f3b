"""Learning curves and detection ratios. Runs that differ only in their seed share a line."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from plots import table

Settings = dict[str, Any]
Run = list[table.Row]

INCIDENTAL = {"seed", "steps", "threads", "save-every"}
ALIASES = {"damping": "cg-damping", "target-rate": "critic-target-rate"}
HEADLINE = ["env", "algo", "preset", "attack", "filter"]
COLUMNS = ["steps", "true_return", "corrupted_steps", "corrupted_cut"]


def read_settings(folder: Path) -> Settings:
    path = folder / "settings.toml"
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    unused = {"eps", "delta"} if settings.get("attack") == "none" else set()
    if settings.get("filter") != "fpg":
        unused.add("filter-eps")
    return {ALIASES.get(name, name): value for name, value in settings.items()
            if name not in INCIDENTAL | unused}


def label(settings: Settings, everyone: list[Settings]) -> str:
    """What sets these settings apart: the headline choices, and more only if those do not."""
    def differing(names: list[str], others: list[Settings]) -> list[str]:
        return [name for name in names if name in settings
                and any(other.get(name, settings[name]) != settings[name] for other in others)]

    alike = [other for other in everyone if not differing(HEADLINE, [other])]
    names = differing(HEADLINE, everyone) + differing(list(settings), alike)
    return ", ".join(f"{name} {settings[name]}" for name in names or HEADLINE if name in settings)


def group(folders: list[Path]) -> dict[str, list[Run]]:
    everyone = [read_settings(folder) for folder in folders]
    groups: dict[str, list[Run]] = {}
    for folder, settings in zip(folders, everyone):
        run = table.read(folder / "metrics.csv", dict.fromkeys(COLUMNS, float))
        groups.setdefault(label(settings, everyone), []).append(run)
    return groups


def returns(runs: list[Run]) -> tuple[Any, Any]:
    """Steps that every run has reached, and a row of returns for each run."""
    last = min(run[-1]["steps"] for run in runs)
    steps = [row["steps"] for row in runs[0] if row["steps"] < last] + [last]
    return steps, np.array([
        np.interp(steps, [row["steps"] for row in run], [row["true_return"] for row in run])
        for run in runs])


def detection(runs: list[Run], spans: int = 20) -> tuple[Any, Any]:
    """The share of corrupted weight that was cut, in each span of steps that had any."""
    steps, corrupted, cut = np.array([[row["steps"], row["corrupted_steps"], row["corrupted_cut"]]
                                      for run in runs for row in run]).T
    total, edges = np.histogram(steps, spans, (0, steps.max()), weights=corrupted)
    removed, _ = np.histogram(steps, edges, weights=corrupted * cut)
    return edges[1:][total > 0], removed[total > 0] / total[total > 0]


def band(panel: Any, runs: list[Run], **style: Any) -> Any:
    """Draws the mean return, within the range of the runs. Returns the line's colour."""
    steps, values = returns(runs)
    line, = panel.plot(steps, values.mean(axis=0), marker="." if len(steps) < 5 else "", **style)
    panel.fill_between(steps, values.min(axis=0), values.max(axis=0),
                       color=line.get_color(), alpha=0.2, linewidth=0)
    return line.get_color()


def mark_steps(panel: Any) -> None:
    panel.set_xlabel("steps")
    panel.xaxis.set_major_formatter(EngFormatter(sep=""))
    panel.grid(alpha=0.3)


def mark_ratio(panel: Any, title: str) -> None:
    panel.set(title=title, ylim=(-0.03, 1.03))
    panel.yaxis.set_major_formatter(PercentFormatter(1))


def draw(folders: list[Path], out: Path) -> None:
    groups = group(folders)
    attacked = any(row["corrupted_steps"]
                   for runs in groups.values() for run in runs for row in run)
    figure = Figure(figsize=(10 if attacked else 6, 4), layout="constrained")
    panels = figure.subplots(1, 2 if attacked else 1, sharex=True, squeeze=False)[0]

    for name, runs in groups.items():
        seeds = f" ({len(runs)} seeds)" if len(runs) > 1 else ""
        colour = band(panels[0], runs, label=name + seeds)
        if attacked:
            panels[1].plot(*detection(runs), color=colour, marker=".")

    banded = any(len(runs) > 1 for runs in groups.values())
    panels[0].set_title("True return" + (": mean and range of the seeds" if banded else ""))
    panels[0].legend(fontsize="small")
    if attacked:
        mark_ratio(panels[1], "Detection ratio: corrupted weight cut")
    for panel in panels:
        mark_steps(panel)
    figure.savefig(out, dpi=110)
