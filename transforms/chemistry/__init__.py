"""CAS numbers, formulas, structures and families."""
