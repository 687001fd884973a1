"""The results of stages, kept by the content of what they were computed from."""
