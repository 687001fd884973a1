"""A build's contents in the forms that other programs read."""
