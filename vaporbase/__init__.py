"""Curated vapor pressures and critical constants, with the evidence for every value."""
