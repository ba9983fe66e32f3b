"""Logs in which every reading is true, but much looks like a fault."""

import numpy as np

from log_faults import Table

ROWS = 5000


def lagged(inputs: Table, memory: float) -> Table:
    """The response of a first-order plant, whose gain is 1."""
    state = np.full(ROWS, inputs[0], dtype=np.float64)
    for t in range(1, ROWS):
        state[t] = memory * state[t - 1] + (1 - memory) * inputs[t - 1]
    return state


def leaking_tank(leak: Table, rng: np.random.Generator) -> list[Table]:
    """The quadruple tank's levels, set points and pumps under PI control with dither. The first
    tank's outflow is greater by the share `leak`."""
    targets, rows = np.repeat(rng.uniform(10, 15, (ROWS // 50, 2)), 50, axis=0), np.zeros((ROWS, 8))
    levels, integrals = np.array([12.4, 12.7, 1.8, 1.4]), np.zeros(2)
    for t, target in enumerate(targets):
        seen = levels + rng.normal(0, 0.05, 4)
        wanted = 3 + 1.5 * (target - seen[:2]) + integrals
        volts = np.clip(wanted + rng.normal(0, 0.3, 2), 0, 6)
        integrals += 0.3 * (target - seen[:2]) * (np.abs(wanted - 3) < 3)
        rows[t] = *seen, *target, *volts
        pumped = np.array([2.33, 2.01, 1.34, 1.0]) * volts[[0, 1, 1, 0]]
        for _ in range(5):
            out = np.array([3.14 * (1 + leak[t]), 2.52, 3.14, 2.52]) * np.sqrt(levels)
            net = pumped + [*out[2:], 0, 0] - out
            levels = np.maximum(levels + 2 * net / [28, 32, 28, 32], 0)
    return [*rows.T]


def honest_logs(seed: int) -> dict[str, Table]:
    rng = np.random.default_rng(seed)
    t = np.arange(ROWS, dtype=np.float64)

    def noise(deviation: float = 1) -> Table:
        return rng.normal(0, deviation, ROWS)

    def wander(memory: float, step: float) -> Table:
        return lagged(np.where(t > 0, noise(step), 0), memory) / (1 - memory)

    def plant(on: Table) -> list[Table]:
        """A pump's flow and current, and its bearing's temperature."""
        return [on * (30 + noise(0.3)), on * (5 + noise(0.1)),
                20 + 30 * lagged(on, 0.98) + noise(0.1)]

    lengths = (rng.exponential([400, 100] * 100) + 5).astype(int)
    on = np.repeat([1.0, 0.0] * 100, lengths)[:ROWS]
    once, until = 1.0 * ((t < 2000) | (t >= 2300)), 1.0 * (t < 3500)
    levels = np.repeat(rng.uniform(0, 10, 25), ROWS // 25)
    ramps = np.interp(t, np.arange(0, ROWS + 1, 125), np.repeat(rng.uniform(0, 10, 21), 2)[:41])
    rain = ((rng.random(ROWS) < 0.03) * rng.lognormal(0, 1.3, ROWS)).round(1)
    sun = np.maximum(0, np.sin(t * np.pi / 48)) * (800 + wander(0.9, 30))
    turning, level = wander(0.95, 0.03), wander(0.95, 1)
    kicks = (rng.random(ROWS) < 0.005) * noise(20)
    season, wear = np.sin(2 * np.pi * t / ROWS), np.maximum(0, t - 3000) / 2000
    storms = np.exp(wander(0.99, 0.15))
    valve, manual = np.clip(70 + wander(0.97, 6), 0, 100), 50 + wander(0.9, 3)
    manual[1000:1400] = manual[999]
    doses, age = 1.0 * (rng.random(ROWS) < 0.01), t % 250
    spring, deadband = np.zeros((ROWS, 2)), level.copy()
    for i in range(1, ROWS):
        x, v = spring[i - 1]
        spring[i] = x + 0.3 * v, 0.85 * v - 0.2 * x + kicks[i] + rng.normal(0, 0.3)
        if abs(level[i] - deadband[i - 1]) < 1.5:
            deadband[i] = deadband[i - 1]

    columns = {
        "a pump that is often off": plant(on),
        "one stop": plant(once),
        "a shutdown": plant(until),
        "a trip": [30 * once + noise(0.3), 5 * lagged(once, 0.5) + noise(0.1)],
        "a heater": [on * (2000 + noise(20)), 20 + 30 * lagged(on, 0.98) + noise(0.1)],
        "a load that nothing feels": [on * (2000 + noise(20))],
        "two states": [10 * on + noise(0.3)],
        "two states that are felt": [10 * on + noise(0.3), 4 * lagged(on, 0.9) + noise(0.05)],
        "a new load": [10 * until + noise(0.3), 4 * lagged(until, 0.9) + noise(0.05)],
        "steps of a load": [levels + noise(0.1)],
        "a set point": [np.round(levels, 1), lagged(levels, 0.8) + noise(0.05)],
        "ramps": [ramps, lagged(ramps, 0.8) + noise(0.05)],
        "rain": [rain, 1 + 20 * lagged(rain, 0.95) + noise(0.02)],
        "daylight": [np.round(sun), lagged(sun, 0.9) + noise(6), t % 96, np.sin(t * np.pi / 48)],
        "counters": [t, np.cumsum(rng.poisson(3, ROWS)), np.cumsum(rng.random(ROWS)) % 500],
        "an angle": [(np.cumsum(turning) + np.pi) % (2 * np.pi) - np.pi, turning],
        "the wind's direction": [(wander(0.99, 8) + noise(4)) % 360],
        "heavy tails": [rng.lognormal(0, 1.2, ROWS), rng.standard_t(2, ROWS),
                        rng.poisson(0.7, ROWS), np.exp(wander(0.9, 0.6))],
        "coarse rounding": [np.round(wander(0.999, 0.03)), np.round(noise(0.4)),
                            np.round(6 * np.sin(t / 200) + noise(0.1)),
                            np.round(wander(0.98, 0.5))],
        "random walks": [np.cumsum(noise()), np.cumsum(noise()) + noise(2),
                         np.cumsum(np.cumsum(noise(0.01))), np.cumsum(rng.standard_t(3, ROWS))],
        "shoves": [spring[:, 0] + noise(0.05), spring[:, 1] + noise(0.05)],
        "hammer blows": [kicks + noise(), 0.7 * kicks + noise()],
        "seasons": [10 * season + wander(0.9, 0.5), noise() - 5 * season],
        "wear": [40 + 8 * wear + noise(0.3), 2 + wear + noise(0.05)],
        "wear that one sensor shows": [40 + 8 * wear + noise(0.3)],
        "a filter that clogs": [1 + t % 1200 / 600 + noise(0.03)],
        "storms": [storms * noise(), lagged(storms * noise(), 0.7)],
        "a valve that opens fully": [valve, lagged(valve, 0.8) + noise(0.3)],
        "a valve in manual": [manual, lagged(manual, 0.8) + noise(0.1)],
        "fog": [np.minimum(100, 80 + wander(0.98, 3))],
        "dosing": [np.where(doses > 0, 5, noise(0.02)), 40 * lagged(doses, 0.95) + noise(0.05)],
        "derived columns": [level, level, 1.8 * level + 32, level ** 2, np.repeat(level[::10], 10)],
        "a historian's dead band": [deadband],
        "batches": [np.where(age < 200, 80 - 60 * np.exp(-age / 30), 20) + noise(0.2),
                    np.minimum(age, 100) * (age < 200) / 10 + noise(0.05)],
        "a vacuum": [10 ** (8 * np.exp(-(t % 1000) / 150) - 5 + noise(0.01))],
        "a lidar that often sees nothing": [np.where(level > 2, 30, 6 + level + noise(0.05))],
        "a leak that grows": leaking_tank(0.3 * wear, rng),
        "a leak that grows and is plugged": leaking_tank(0.3 * np.roll(wear, -1000), rng),
        "a sudden leak": leaking_tank(0.3 * (1 - until), rng)}
    # Each also has two sensors that have nothing to do with it.
    return {name: np.column_stack([*own, 10 + wander(0.9, 0.1), 5 + noise()])
            for name, own in columns.items()}
