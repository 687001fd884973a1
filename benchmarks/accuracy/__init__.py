"""How close estimates and methods come to measurements."""
