"""Antoine constants that follow a recommended curve. They need no compiled code, so look-ups can fit them."""
