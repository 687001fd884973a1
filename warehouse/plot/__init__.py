"""Figures of a build, drawn with Matplotlib."""
