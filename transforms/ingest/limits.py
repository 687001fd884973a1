"""The checks behind the `[limits]` settings that concern sizes."""

from schemas.config import Limits
from schemas.errors import InputError

MB = 1_000_000
# Small files of repetitive text compress very well, and do no harm.
_ALWAYS_ALLOWED = 20 * MB


def check_file_size(size: int, limits: Limits) -> None:
    if size > limits.max_file_mb * MB:
        raise InputError(f"is larger than {limits.max_file_mb:g} MB (limits.max_file_mb)")


def check_expansion(expanded: int, packed: int, limits: Limits) -> None:
    if expanded > limits.max_expanded_mb * MB:
        raise InputError(f"expands to more than {limits.max_expanded_mb:g} MB (limits.max_expanded_mb)")
    if expanded > max(_ALWAYS_ALLOWED, packed * limits.max_expansion_ratio):
        raise InputError(
            f"expands to more than {limits.max_expansion_ratio:g} times its size (limits.max_expansion_ratio)"
        )
