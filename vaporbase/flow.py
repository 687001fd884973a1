"""The entry point for Prefect deployments: `vaporbase.flow.rebuild`.

Unlike `flows.rebuild.rebuild`, which is the same flow, it loads in a project that has its own `flows/`.
"""

from flows.rebuild import rebuild

__all__ = ["rebuild"]
