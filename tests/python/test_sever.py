"""rpg.sever, against NumPy's least squares on the clean rows."""

import unittest

from support import np, rpg


class Sever(unittest.TestCase):
    def setUp(self):
        rng = np.random.default_rng(1)
        self.x = rng.normal(size=(300, 3))
        self.y = self.x @ [1, -2, 3] + 5 + 0.1 * rng.normal(size=300)
        self.y[:30] += 100

    def test_it_is_least_squares_on_the_clean_rows(self):
        for rule in {}, {"eps": 0.1}, {"noise": 0.1}:
            fit = rpg.sever(self.x, self.y, intercept=True, **rule)
            self.assertTrue(fit.trusted)
            self.assertGreaterEqual(fit.kept.min(), 30)
            self.assertGreater(len(fit.kept), 200)
            rows = np.c_[self.x, np.ones(300)][fit.kept]
            np.testing.assert_allclose([*fit.weights, fit.intercept],
                                       np.linalg.lstsq(rows, self.y[fit.kept], rcond=None)[0])

    def test_any_layout_of_the_arrays_serves(self):
        expected = rpg.sever(self.x, self.y).weights
        for x in self.x.tolist(), np.asfortranarray(self.x), np.repeat(self.x, 2, axis=1)[:, ::2]:
            np.testing.assert_array_equal(rpg.sever(x, self.y).weights, expected)

    def test_a_masked_row_is_left_out(self):
        y = np.ma.masked_array(self.y, np.arange(300) == 50)
        self.assertNotIn(50, rpg.sever(self.x, y, intercept=True).kept)

    def test_bad_input_is_refused_and_a_doubtful_fit_warns(self):
        self.assertRaisesRegex(ValueError, r"300, 3\) and \(299", rpg.sever, self.x, self.y[1:])
        self.assertRaisesRegex(ValueError, "eps is 0.7", rpg.sever, self.x, self.y, eps=0.7)
        self.assertRaisesRegex(TypeError, "real", rpg.sever, self.x * 1j, self.y)
        with self.assertWarnsRegex(RuntimeWarning, "no_rows"):
            self.assertFalse(rpg.sever(self.x, self.y * np.nan).trusted)

    def test_the_errors_and_predictions_are_those_of_the_clean_rows(self):
        fit = rpg.sever(self.x, self.y, intercept=True)
        rows = np.c_[self.x, np.ones(300)][30:]
        weights, (squares,), *_ = np.linalg.lstsq(rows, self.y[30:], rcond=None)
        noise = np.sqrt(squares / (270 - 4))
        self.assertAlmostEqual(fit.noise, noise)
        np.testing.assert_allclose([*fit.standard_errors, fit.intercept_error],
                                   noise * np.sqrt(np.diag(np.linalg.inv(rows.T @ rows))))
        np.testing.assert_allclose(fit.predict(self.x[30:]), rows @ weights)
        self.assertRaisesRegex(ValueError, r"\(samples, 3\)", fit.predict, self.x[:, :2])

    def test_a_data_frame_keeps_its_names(self):
        import pandas as pd

        x = pd.DataFrame(self.x, columns=["air", "water", "acid"], index=range(1000, 1300))
        y = pd.Series(self.y, index=x.index, dtype="Float64")
        y[1050] = pd.NA
        fit = rpg.sever(x, y, intercept=True)
        self.assertEqual(fit.names, ("air", "water", "acid"))
        self.assertNotIn(50, fit.kept)
        table = fit.to_frame()
        self.assertEqual(list(table.index), ["(intercept)", "air", "water", "acid"])
        self.assertEqual(list(table.loc["water"]), [fit.weights[1], fit.standard_errors[1]])
        predicted = fit.predict(x[["acid", "air", "water"]].assign(note="text"))
        pd.testing.assert_series_equal(predicted, pd.Series(fit.predict(self.x), index=x.index))
        self.assertRaisesRegex(ValueError, "lacks.*acid", fit.predict, x[["air", "water"]])
        self.assertRaisesRegex(ValueError, "'note'.*numbers", rpg.sever, x.assign(note="text"), y)
        with self.assertWarnsRegex(RuntimeWarning, "by position"):
            rpg.sever(x, y[::-1])
