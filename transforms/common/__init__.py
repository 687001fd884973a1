"""Equations, validation and anomaly records, which every stage uses."""
