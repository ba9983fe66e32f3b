"""The manual's tables on learning from a log alone, which tables.py prints."""

from statistics import mean

import store
from offline import EXPERIMENTS, LEARNERS, Results
from runs import markdown, spread


def results_of(experiment: str) -> Results:
    return Results(store.RESULTS / "offline.csv", EXPERIMENTS[experiment].seeds)


def offline_tank() -> str:
    """Each learner's cost as a share of the PI loops': the mean of the seeds, and the worst."""
    results, (logs, faults, _) = results_of("tank"), EXPERIMENTS["tank"]

    def cell(log: str, fault: str, learner: str) -> str:
        shares = [own / logged for own, logged in zip(results.of(log, fault, learner),
                                                      results.of(log, fault, learner, "logged"))]
        return f"{mean(shares):.2f} ({max(shares):.2f})"

    return markdown(["dither", "gauges", *LEARNERS],
                    [["0.3 V" if log.endswith("dither") else "none",
                      "sound" if fault == "none" else "faulty",
                      *[cell(log, fault, learner) for learner in LEARNERS]]
                     for log in logs for fault in faults])


def offline_robots() -> str:
    results, (logs, faults, _) = results_of("robots"), EXPERIMENTS["robots"]

    def cells(log: str, fault: str) -> list[str]:
        return [*[f"{mean(results.of(log, fault, learner)):.0f}".replace("-", "−")
                  for learner in LEARNERS[:2]],
                ", ".join(f"{own:.0f}" for own in results.of(log, fault, "rpg")),
                f"{mean(results.of(log, fault, 'rpg')) / mean(results.of(log, 'none', 'rpg')):.2f}"]

    return markdown(["", "corrupt", *LEARNERS[:2], "rpg, by seed", "share of clean"],
                    [[log.removesuffix("-v5") if fault == "none" else "", fault, *cells(log, fault)]
                     for log in logs for fault in faults])


def offline_honest() -> str:
    results = results_of("honest")
    return markdown(["", "the log", "undefended", "rpg"],
                    [[f"`{log}`", *[spread([mean(results.of(log, "none", *which))], 1) for which in
                                    [("rpg", "logged"), ("undefended",), ("rpg",)]]]
                     for log in EXPERIMENTS["honest"].logs])
