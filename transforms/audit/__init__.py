"""Holds a build's published values against physics. It reads only the published tables, as a user would."""
