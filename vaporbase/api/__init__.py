"""The implementation of the names that `vaporbase` exports."""
