"""CAS Registry Numbers: their spellings, their check digit, and what spreadsheets do to them."""

import re
from collections.abc import Iterator

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))
_SPELLED = re.compile(
    r"(?:cas[ :#]*(?:no\.?|rn)?[ :]*)?\[?0*(\d{2,10}) ?-? ?(\d\d) ?-? ?(\d)\]?", re.IGNORECASE
)
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T]0?0:00(?::00)?)?")
_MAX_DIGITS = 10


def tidy_cas(text: str) -> str | None:
    """The number in its usual form, or None if `text` is not shaped like one. Its check digit may fail."""
    match = _SPELLED.fullmatch(text.strip().translate(_DASHES))
    return "-".join(match.groups()) if match else None


def is_valid_cas(cas: str) -> bool:
    digits = cas.replace("-", "")
    if not digits.isdecimal() or len(digits) > _MAX_DIGITS:
        return False
    weighted = sum(weight * int(digit) for weight, digit in enumerate(reversed(digits[:-1]), start=1))
    return weighted % 10 == int(digits[-1])


def one_slip_away(cas: str) -> Iterator[str]:
    """The valid numbers that differ from `cas` by one digit, or by two swapped neighbours."""
    digits = cas.replace("-", "")
    for at in range(len(digits)):
        changed = [digits[:at] + digit + digits[at + 1 :] for digit in "0123456789"]
        swapped = digits[:at] + digits[at : at + 2][::-1] + digits[at + 2 :]
        for candidate in (*changed, swapped):
            if (tidy := tidy_cas(candidate)) and is_valid_cas(tidy):
                yield tidy


def cas_from_date(text: str) -> list[str]:
    """The valid numbers that a spreadsheet could have turned into this date: 1975-05-08 was 75-05-8."""
    match = _DATE.fullmatch(text.strip())
    if not match or re.fullmatch(r"\d{2,}-\d\d-\d", text.strip()):
        return []
    first, middle, last = (int(part) for part in match.groups())
    found = []
    for year, month, day in ((first, middle, last), (last, first, middle), (last, middle, first)):
        # A spreadsheet reads a two-digit year as 1930 to 2029.
        for number in (year % 100, year) if 1930 <= year < 2030 else (year,):
            cas = f"{number}-{month:02d}-{day}"
            if number >= 50 and 1 <= month <= 12 and 1 <= day <= 9 and is_valid_cas(cas) and cas not in found:
                found.append(cas)
    return found
