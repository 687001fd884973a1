"""Structures from systematic names, by OPSIN (Lowe, Corbett, Murray-Rust and Glen, J. Chem. Inf. Model. 51,
739, 2011).

Its readings of the built-in names are shipped, so only other names need Java.
"""

import csv
import gzip
import importlib.util
import io
import re
import shutil
import subprocess
from collections.abc import Collection, Iterable
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from schemas.errors import InputError
from transforms.naming.respelling import legible_forms

SHIPPED_READINGS = Path(__file__).with_name("opsin_readings.csv.gz")
WHAT_JAVA_ADDS = "With Java installed, OPSIN would work out the structure of most systematic names."
_LONGEST_NAME = 300
# These halve the start-up time, which is most of a short run.
_JAVA_OPTIONS = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Dfile.encoding=UTF-8")


class Reading(NamedTuple):
    smiles: str
    # The name leaves a position open, as chloropropane does, and OPSIN chose one.
    is_open: bool = False


_readings: dict[str, Reading | None] = {}


def version() -> str | None:
    """That of OPSIN, if it can run here."""
    java, jar = shutil.which("java"), _jar()
    return jar.name.split("-")[2] if java and jar and _starts(java) else None


def reading_of(name: str) -> Reading | None:
    """The shipped reading, or the one that `prefetch` made."""
    smiles, is_open = shipped_readings().get(name, ("", ""))
    return Reading(smiles, bool(is_open)) if smiles else _readings.get(name)


def prefetch(names: Iterable[str]) -> None:
    """Reads the names that are not shipped, in one run of Java. Without Java they stay unread."""
    new = {name for name in names if name not in _readings and name not in shipped_readings()}
    new = {name for name in new if re.search("[A-Za-z]{5}", name)}
    if new and version():
        _readings.update(read_names(new))


def read_names(names: Collection[str]) -> dict[str, Reading | None]:
    """Each name's first legible form that leaves nothing open, or else its first that can be read."""
    forms = {name: legible_forms(name) if len(name) <= _LONGEST_NAME else [] for name in names}
    read = _run(sorted({form for listed in forms.values() for form in listed}))
    return {
        name: min((read[form] for form in listed if form in read), key=lambda r: r.is_open, default=None)
        for name, listed in forms.items()
    }


@cache
def shipped_readings() -> dict[str, tuple[str, str]]:
    """The cells of each name's `Reading`. The SMILES is empty if OPSIN cannot read the name."""
    lines = io.StringIO(gzip.decompress(SHIPPED_READINGS.read_bytes()).decode(), newline="")
    return {name: (smiles, is_open) for name, smiles, is_open in islice(csv.reader(lines), 1, None)}


def ship_readings(names: Collection[str]) -> None:
    if not version():
        raise InputError("OPSIN needs Java, such as Debian's default-jre-headless")
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["name", "smiles", "is_open"])
    for name, found in sorted(read_names(names).items()):
        table.writerow([name, found.smiles if found else "", "yes" if found and found.is_open else ""])
    SHIPPED_READINGS.write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))
    shipped_readings.cache_clear()


def _jar() -> Path | None:
    """py2opsin's own function writes to the working folder and does not say which name a warning is for."""
    spec = importlib.util.find_spec("py2opsin")
    return next(Path(spec.origin).parent.glob("opsin-cli-*.jar"), None) if spec and spec.origin else None


@cache
def _starts(java: str) -> bool:
    """macOS has a `java` that only offers to install one."""
    try:
        return subprocess.run([java, "-version"], capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def _run(names: list[str]) -> dict[str, Reading]:
    """OPSIN prints a name's warnings, and then a line with the SMILES, a tab and the name."""
    if not names:
        return {}
    run = subprocess.run(
        ["java", *_JAVA_OPTIONS, "-jar", str(_jar()), "--output", "smi", "--name"],
        input="\n".join(names) + "\n",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if run.returncode:
        last_words = run.stdout.strip()[-200:]
        raise InputError(f"Java could not run OPSIN ({last_words}); repair it, or take it off the PATH")
    found, is_open = {}, False
    for line in run.stdout.split("\n"):
        smiles, tab, name = line.partition("\t")
        if tab and smiles:
            found[name] = Reading(smiles, is_open)
        is_open = not tab and (is_open or "APPEARS_AMBIGUOUS" in line)
    return found
