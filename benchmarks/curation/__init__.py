"""How well names, units and faults are recognized, and how the steward's desk serves."""
