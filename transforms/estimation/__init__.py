"""What a structure implies: the models that each build trains."""
