"""Scores every registered method against accepted measurements."""

from transforms.evaluation.stage import INPUT_TABLES, evaluate, scored_points

__all__ = ["INPUT_TABLES", "evaluate", "scored_points"]
