"""The pictures of plot.py."""

import matplotlib

# Labels come from the names of files and from settings, where a $ does not begin a formula.
matplotlib.rcParams["text.parse_math"] = False
