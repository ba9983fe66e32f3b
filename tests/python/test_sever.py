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
