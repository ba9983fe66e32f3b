"""rpg.check, on arrays and DataFrames."""

import unittest

import numpy as np
import pandas as pd

import rpg


def heated_room(rows=600):
    """A heater's power, the room's temperature, and the wall's."""
    rng = np.random.default_rng(1)
    power = np.repeat(rng.uniform(0, 2, rows // 10), 10)
    room, wall = np.full(rows, 20.0), np.full(rows, 20.0)
    for t in range(1, rows):
        room[t] = 0.8 * room[t - 1] + 3 + power[t - 1]
        wall[t] = 0.9 * wall[t - 1] + 0.1 * room[t - 1]
    noise = rng.normal(0, 0.02, (2, rows))
    return np.column_stack([power, room + noise[0], wall + noise[1]])


TRUTH = heated_room()
FAULTY = TRUTH.copy()
FAULTY[100, 1] += 2
FAULTY[200:205, 2] = -9999
FAULTY[300, 1] = np.nan
FAULTS = [("room", "spike", 100, 100), ("wall", "code", 200, 204), ("room", "gap", 300, 300)]


def frame():
    return pd.DataFrame(FAULTY, columns=["power", "room", "wall"],
                        index=pd.date_range("2024-03-01", periods=len(FAULTY), freq="min"))


def brief(findings):
    return [(f.sensor, f.fault, f.first, f.last) for f in findings]


class Check(unittest.TestCase):
    def test_an_array_is_mended_and_left_as_it_was(self):
        log = FAULTY.copy()
        mended, mask, findings = rpg.check(log, actions=[0])
        np.testing.assert_array_equal(log, FAULTY)
        np.testing.assert_array_equal(mask, FAULTY != TRUTH)
        np.testing.assert_array_equal(mended[~mask], TRUTH[~mask])
        np.testing.assert_allclose(mended, TRUTH, atol=0.1)
        self.assertEqual([f.sensor for f in findings], [1, 2, 1])
        self.assertAlmostEqual(findings[0].error, 2, delta=0.1)

    def test_one_sensor_keeps_its_shape(self):
        self.assertEqual(rpg.check(FAULTY[:, 2]).mask.nonzero()[0].tolist(), [*range(200, 205)])
        self.assertEqual(rpg.check(frame()["wall"]).mended.name, "wall")

    def test_a_frame_keeps_its_names_times_text_and_types(self):
        log = frame().assign(operator="day shift", batch=np.arange(600) // 100)
        mended, mask, findings = rpg.check(log, actions="power")
        self.assertEqual(brief(findings), FAULTS)
        self.assertEqual(findings[1].end, pd.Timestamp("2024-03-01 03:24"))
        pd.testing.assert_frame_equal(mended.mask(mask), log.mask(mask))
        self.assertEqual(mended["batch"].dtype, log["batch"].dtype)
        np.testing.assert_allclose(mended[["room", "wall"]], TRUTH[:, 1:], atol=0.1)

    def test_the_newest_row_may_come_first(self):
        mended = rpg.check(frame().reset_index()[::-1], actions=["power"]).mended
        np.testing.assert_array_equal(mended["room"][::-1],
                                      rpg.check(frame(), actions=["power"]).mended["room"])

    def test_a_word_among_numbers_is_a_gap(self):
        log = frame().astype({"room": object})
        log.iloc[300, 1] = "I/O Timeout"
        self.assertEqual(brief(rpg.check(log, actions=["power"]).findings), FAULTS)

    def test_what_cannot_be_read_is_named(self):
        commas = frame().assign(wall=frame()["wall"].map(lambda x: f"{x:.2f}".replace(".", ",")))
        for cause, log, options in [("decimal", commas, {}),
                                    ("'powr'", frame(), {"actions": ["powr"]}),
                                    ("no column 3", FAULTY, {"actions": [3]}),
                                    ("order of time", frame().sample(frac=1, random_state=1), {}),
                                    ("rows", np.empty((0, 2)), {}),
                                    ("shape", np.zeros((2, 2, 2)), {})]:
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                rpg.check(log, **options)
