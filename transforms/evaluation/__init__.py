"""Scores every registered method against accepted measurements."""
