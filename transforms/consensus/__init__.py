"""What the sources say about each constant, and whether it was measured."""
