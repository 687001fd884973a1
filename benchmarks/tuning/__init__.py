"""The scripts that choose or check the estimate's settings."""
