"""What a name says by itself. Only the standard library is imported, so that a look-up starts at once."""
