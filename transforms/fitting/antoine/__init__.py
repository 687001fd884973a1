"""Antoine constants, log10(P/Pa) = a − b/(T/K + c), by genetic algorithm and by least squares."""

from transforms.fitting.antoine.batch import AntoineConstants, fit_points
from transforms.fitting.antoine.stage import fit_antoine

__all__ = ["AntoineConstants", "fit_antoine", "fit_points"]
