"""One estimate per compound: its liquid, its solid and its constants, from a prior and all its records."""
