"""The prior: what a structure says of its curve, critical point and melting, learned at each build."""
