"""Robots side by side, as a strip of frames or an animation. A file's name is its label."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from plots import table

COLUMNS = ["time", "radius", "x0", "y0", "z0", "x1", "y1", "z1"]
STRIP_FRAMES = 6
FRAMES_A_SECOND = 20


def outline(radius: float, start: Any, end: Any) -> Any:
    """A capsule's shadow: a half circle round each end."""
    heading = math.atan2(*(end - start)[::-1])
    angles = heading + np.linspace(-math.pi / 2, math.pi / 2, 9)
    arc = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.vstack([end + arc, start - arc])


class Film:
    """One episode, seen from the side; or from above, if the robot stays flat."""

    def __init__(self, path: Path) -> None:
        self.name = path.stem
        rows = np.array([list(row.values())
                         for row in table.read(path, dict.fromkeys(COLUMNS, float))])
        self.times, counts = np.unique(rows[:, 0], return_counts=True)
        if counts.min() != counts.max() or not np.isfinite(rows).all():
            raise ValueError(f"{path} does not have every geom's pose at every time")
        frames = rows.reshape(len(self.times), counts[0], len(COLUMNS))
        ends = frames[..., 2:].reshape(*frames.shape[:2], 2, 3)
        self.from_above = np.ptp(ends[..., 2]) < 1e-6
        self.ends = ends[..., [0, 1 if self.from_above else 2]]
        self.radii = frames[0, :, 1]
        self.size = np.ptp(self.ends[0].reshape(-1, 2), axis=0).max() + 2 * self.radii.max()

    def show(self, panel: Any, time: float, colour: str, width: float) -> None:
        """Draws the frame nearest to `time`, in a view `width` times the robot's size."""
        ends = self.ends[np.abs(self.times - time).argmin()]
        x, y = ends.mean(axis=(0, 1))
        reach = self.size * width / 2
        bottom = y - 0.7 * self.size if self.from_above else -0.15 * self.size
        panel.clear()
        panel.set(xlim=(x - reach, x + reach), ylim=(bottom, bottom + 1.4 * self.size),
                  aspect="equal", xticks=[], yticks=[])
        for metre in range(math.floor(x - reach), math.ceil(x + reach)):  # a chequered floor
            panel.fill_between([metre, metre + 1], bottom, bottom + 0.15 * self.size,
                               color="0.85" if metre % 2 else "0.7", linewidth=0)
        panel.add_collection(PolyCollection(
            [outline(radius, *pair) for radius, pair in zip(self.radii, ends)],
            facecolor=colour, edgecolor="0.15", linewidth=0.6, alpha=0.9))
        travelled = x - self.ends[0, ..., 0].mean()
        ended = ", ended" if time > self.times[-1] + 1e-6 else ""
        panel.text(0.97, 0.95, f"{travelled:+.1f} m{ended}", transform=panel.transAxes,
                   ha="right", va="top", fontsize="small")


def strip(films: list[Film], out: Path, seconds: float) -> None:
    figure = Figure(figsize=(10, 0.3 + 1.5 * len(films)), layout="constrained")
    rows = figure.subplots(len(films), STRIP_FRAMES, squeeze=False)
    for number, (film, panels) in enumerate(zip(films, rows)):
        for panel, time in zip(panels, np.linspace(0, seconds, STRIP_FRAMES)):
            film.show(panel, time, f"C{number}", 1.5)
            if number == 0:
                panel.set_title(f"{time:.1f} s", fontsize="medium")
        panels[0].set_ylabel(film.name)
    figure.savefig(out, dpi=110)


def animate(films: list[Film], out: Path, seconds: float) -> None:
    figure = Figure(figsize=(6, 1.4 * len(films)))
    figure.subplots_adjust(left=0.06, right=0.99, bottom=0.02, top=0.98, hspace=0.08)
    panels = figure.subplots(len(films), squeeze=False)[:, 0]
    writer = PillowWriter(fps=FRAMES_A_SECOND)
    with writer.saving(figure, out, dpi=80):
        for frame in range(round(seconds * FRAMES_A_SECOND) + 1):
            for number, (film, panel) in enumerate(zip(films, panels)):
                film.show(panel, frame / FRAMES_A_SECOND, f"C{number}", 6)
                panel.set_ylabel(film.name)
            writer.grab_frame()


def draw(files: list[Path], out: Path, seconds: float) -> None:
    if not seconds > 0:
        raise ValueError(f"--seconds is {seconds}, but must be above 0")
    films = [Film(file) for file in files]
    seconds = min(seconds, max(film.times[-1] for film in films))
    (animate if out.suffix.lower() == ".gif" else strip)(films, out, seconds)
