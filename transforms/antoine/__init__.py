"""Antoine constants, log10(P/Pa) = a − b/(T/K + c), by genetic algorithm and by least squares."""

from transforms.antoine.batch import AntoineConstants, fit_points
from transforms.antoine.stage import fit_antoine

__all__ = ["AntoineConstants", "fit_antoine", "fit_points"]
