"""The commands that change or look after a warehouse. Each module has a function of its own name."""
