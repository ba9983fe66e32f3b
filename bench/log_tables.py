"""The manual's tables on `rpg check`, which tables.py prints."""

from statistics import mean, median

import store
from runs import markdown

FAULTS = ["gap", "code", "spike", "frozen", "saturation", "offset", "drift"]


def public_logs() -> str:
    return markdown(["", "false readings", "found", "others changed"],
                    [[row["log"], f"{int(row['false']):,}",
                      f"{int(row['found']) / int(row['false']):.1%}" if int(row["false"]) else "",
                      f"{int(row['changed']) / int(row['sound']):.2%}"]
                     for row in store.read(store.RESULTS / "logs-public.csv")])


def log_faults() -> str:
    records = store.read(store.RESULTS / "logs-faults.csv")

    def column(log: str, faults: list[str], name: str) -> list[float]:
        return [float(row[name]) for row in records if row["log"] == log and row["fault"] in faults]

    def cells(log: str, faults: list[str]) -> list[str]:
        named = column(log, faults, "named")
        errors = [median(column(log, faults, name)) for name in ("mended", "held", "median")]
        return [f"{mean(named):.0%} of {len(named)}",
                " / ".join(f"{error:.1f}" if error < 100 else f"{error:,.0f}" for error in errors)]

    logs = ["tank", "eastman"]
    return markdown(["", "the tank: named", "error", "Eastman: named", "error"], [
        *[[f"`{fault}`", *cells(logs[0], [fault]), *cells(logs[1], [fault])] for fault in FAULTS],
        ["all", *cells(logs[0], FAULTS), *cells(logs[1], FAULTS)],
        ["sound readings changed",
         *[text for log in logs
           for text in (f"{mean(column(log, ['none'], 'changed')):.2%}", "")]]])
