"""Whether each reported critical constant and acentric factor was measured or estimated."""
