"""One module per command, each with a function of its own name. Import heavy libraries inside it."""
