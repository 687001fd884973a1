"""Settles the units and conventions that a table leaves open, by what is known of its compounds."""
