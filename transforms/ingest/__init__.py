"""Readers: the only part of `transforms` that opens files."""
