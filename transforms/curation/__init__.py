"""Screening, provenance, decisions and recommended values."""
