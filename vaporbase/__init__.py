"""Curated vapor pressures and critical constants, with the evidence for every value."""

# This comes before any other import, and this file imports only from `vaporbase`: the module says why.
from vaporbase import _internal  # noqa: F401
