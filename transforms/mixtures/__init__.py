"""Liquid-liquid equilibria of alkane (1) + methanol (2) + aromatic hydrocarbon (3), by GC-MW."""
