"""The published values: views of each compound's joint estimate."""
