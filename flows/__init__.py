"""Prefect flows and the command line. Internal, except for what docs/compatibility.md lists."""
