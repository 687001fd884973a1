"""The shapes that a table can have, and the readers of their columns."""
