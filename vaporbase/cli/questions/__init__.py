"""The commands that answer a question. Each module has a function of its own name."""
