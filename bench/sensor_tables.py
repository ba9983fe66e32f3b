"""The manual's tables on failing sensors, which tables.py prints."""

import sensors
import store
from runs import markdown, spread


def sensor_results() -> sensors.Results:
    return sensors.Results(store.RESULTS / "sensors.csv", sensors.SEEDS)


def shares(results: sensors.Results, trial: sensors.Trial, condition: str) -> str:
    """The shares of the bare policy, of holding the last reading, and of the controller."""
    if condition not in trial.conditions:
        return ""
    bare, hold, own = [spread([results.share(trial, condition, column)], 2)
                       for column in ("bare", "hold", "controller")]
    return f"{bare} / {hold} / **{own}**"


def failing_sensors() -> str:
    results, trials = sensor_results(), sensors.EXPERIMENTS["faults"]
    return markdown(["bare / hold / **controller**", "HalfCheetah", "Hopper", "the tank"],
                    [[f"`{condition}`", *[shares(results, trial, condition) for trial in trials]]
                     for condition in trials[0].conditions])


def more_sensors() -> str:
    """SAC, and the other four robots."""
    results, conditions = sensor_results(), ["none", "dropped", "dead", "training"]
    return markdown(["bare / hold / **controller**", *[f"`{name}`" for name in conditions]],
                    [[f"{trial.task}, {trial.algo.upper()}",
                      *[shares(results, trial, condition) for condition in conditions]]
                     for trial in sensors.EXPERIMENTS["robots"] + sensors.EXPERIMENTS["sac"]])


def named_sensors() -> str:
    """How often and how soon `health` names a false sensor, and how often a sound one."""
    results, trials = sensor_results(), sensors.EXPERIMENTS["faults"]

    def cell(trial: sensors.Trial, condition: str) -> str:
        if condition not in trial.conditions:
            return ""
        named, delay, alarms = [results.mean(trial, condition, column)
                                for column in ("named", "delay", "false_alarms")]
        if condition in ("none", *sensors.HONEST):
            return f"– / – / {alarms:.2%}"
        return f"{named:.0%} / {delay:.1f} / {alarms:.2%}"

    return markdown(["named / steps late / false alarms", "HalfCheetah", "Hopper", "the tank"],
                    [[f"`{condition}`", *[cell(trial, condition) for trial in trials]]
                     for condition in trials[0].conditions])
