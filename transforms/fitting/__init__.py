"""Fitting equations to data."""
