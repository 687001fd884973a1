"""Data, peers and scores that several benchmarks share."""
