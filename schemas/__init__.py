"""Table models, configuration models and vocabularies. Internal: see docs/compatibility.md."""
