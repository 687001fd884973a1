"""What is on disk: builds, locks, the cache and the decisions file."""
