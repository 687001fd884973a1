"""Estimation methods. Each is defined once, in a module of this package, and registers itself."""
