"""The pictures of plot.py."""
