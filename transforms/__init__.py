"""The science: frames and arrays in, frames and arrays out. Internal: see docs/compatibility.md."""
