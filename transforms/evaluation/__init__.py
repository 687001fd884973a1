"""Scores every registered method against accepted measurements."""

from transforms.evaluation.stage import INPUT_TABLES, evaluate

__all__ = ["INPUT_TABLES", "evaluate"]
