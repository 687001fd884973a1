"""Time and memory, and how builds survive being killed."""
