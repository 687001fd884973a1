"""What is stored and shown. Internal: see docs/compatibility.md."""
