"""The exact gap of the linear learners against ε, beside the paper's lower bound."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, NullFormatter

from plots import table

DISCOUNT = 0.9  # of the MDPs in `study eps`


def lower_bound(eps: float) -> float:
    """What the wrong choice costs in rpg::lower_bound_pair."""
    return DISCOUNT * eps / (2 * (1 - DISCOUNT))


def draw(files: list[Path], out: Path) -> None:
    gaps: dict[str, dict[str, dict[float, list[float]]]] = {}  # by MDP, line and ε
    for file in files:
        for row in table.read(file, {"mdp": str, "learner": str, "attack": str, "eps": float,
                                     "delta": float, "gap": float}):
            if row["eps"] > 0:
                name = f"{row['learner'].upper()} under {row['attack']}"
                name += f", δ = {row['delta']:g}" if row["delta"] else ""
                line = gaps.setdefault(row["mdp"], {}).setdefault(name, {})
                line.setdefault(row["eps"], []).append(row["gap"])
    if not gaps:
        raise ValueError("no row has an eps above 0")

    figure = Figure(figsize=(5 * len(gaps), 4.5), layout="constrained")
    panels = figure.subplots(1, len(gaps), squeeze=False, sharey=True)[0]
    for panel, (mdp, lines) in zip(panels, gaps.items()):
        for name, by_eps in lines.items():
            shares = sorted(by_eps)
            low, mean, high = zip(*[(min(by_eps[eps]), np.mean(by_eps[eps]), max(by_eps[eps]))
                                    for eps in shares])
            drawn, = panel.loglog(shares, mean, marker="o", label=name)
            panel.fill_between(shares, low, high, color=drawn.get_color(), alpha=0.15, linewidth=0)
        shares = sorted({eps for by_eps in lines.values() for eps in by_eps})
        panel.loglog(shares, [lower_bound(eps) for eps in shares], "k--",
                     label="lower bound, for the worst MDP and attack")
        panel.set(title=mdp, xlabel="ε")
        panel.yaxis.set_major_formatter("{x:g}")  # A log axis would write its numbers as formulas.
        panel.yaxis.set_minor_formatter(LogFormatter())
        panel.set_xticks(shares, [f"{eps:g}" for eps in shares])
        panel.xaxis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("V* − V: mean and range of the seeds")
    panels[-1].legend(fontsize="small", loc="lower right")
    figure.savefig(out, dpi=110)
