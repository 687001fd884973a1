"""Numbers, units, conventions and headings, as people write them."""
