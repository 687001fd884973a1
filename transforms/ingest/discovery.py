"""From the paths on the command line and the `[[sources]]` entries to the list of sources to read."""

import glob
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from schemas.config import Config, Limits, SourceSettings
from schemas.errors import InputError
from transforms.ingest import downloads
from transforms.ingest.archives import is_data_file, stem_of
from transforms.ingest.faults import reading
from transforms.ingest.limits import check_file_size

_WAREHOUSE_MARK = "vaporbase.duckdb"


@dataclass(frozen=True)
class InputFile:
    """`name` is what the user knows it by: its own name, or its path within a folder."""

    path: Path
    name: str
    sha256: str


@dataclass(frozen=True)
class SourceInput:
    """All that reading one source depends on. An optional source that is not to be had has no files."""

    source_id: str
    location: str
    files: tuple[InputFile, ...]
    settings: SourceSettings
    limits: Limits
    notices: tuple[str, ...] = ()

    @property
    def sha256(self) -> str:
        hashes = sorted(file.sha256 for file in self.files)
        return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()


def discover(
    paths: Iterable[Path | str],
    config: Config,
    give_up: bool = True,
    options: SourceSettings | None = None,
    progress: downloads.Progress | None = None,
) -> list[SourceInput]:
    """The configured sources and those at `paths`, in an order that depends on neither.

    Without `give_up`, a passing failure of even an optional download raises ConnectionError.
    `options` outrank the configuration for the files at `paths`.
    """
    inputs: list[SourceInput] = []
    for settings in config.sources:
        try:
            inputs += _configured(settings, config, progress)
        except (InputError, ConnectionError) as error:
            if not settings.optional or (isinstance(error, ConnectionError) and not give_up):
                raise
            name = downloads.file_name(settings.url) if settings.url else Path(settings.path or "").name
            notice = f"left out, as it is optional: {error}"
            inputs.append(
                SourceInput(settings.id or stem_of(name), name, (), settings, config.limits, (notice,))
            )
    claimed = {file.path for found in inputs for file in found.files}
    for path in sorted({Path(path) for path in paths}):
        inputs += _at(path, SourceSettings(), config.limits, claimed)
        claimed.update(file.path for found in inputs for file in found.files)
        if options:
            named = _covered(path.absolute())
            inputs = [_overruled(i, options) if any(f.path in named for f in i.files) else i for i in inputs]
    return _named_apart(_without_copies(inputs))


def inputs_at(path: Path, config: Config, options: SourceSettings | None = None) -> list[SourceInput]:
    """Only the sources at one path, each with the settings of the entry that covers it."""
    inputs = _at(path, SourceSettings(), config.limits, set())
    return _named_apart([_overruled(_with_settings(found, config), options) for found in inputs])


def _overruled(found: SourceInput, options: SourceSettings | None) -> SourceInput:
    return replace(found, settings=found.settings.updated(options)) if options else found


def _with_settings(found: SourceInput, config: Config) -> SourceInput:
    path = found.files[0].path
    entries = [s for s in config.sources if s.path and path in _covered(config.locate(s.path))]
    if not entries:
        return found
    settings = min(entries, key=lambda entry: not config.locate(entry.path or "").is_file())
    # A file that is asked for by name is not optional.
    settings = settings.model_copy(update={"optional": False})
    return replace(found, source_id=settings.id or found.source_id, settings=settings)


def _configured(
    settings: SourceSettings, config: Config, progress: downloads.Progress | None
) -> list[SourceInput]:
    if settings.url:
        name, sha256 = downloads.file_name(settings.url), (settings.sha256 or "").lower()
        file = InputFile(downloads.fetch(settings.url, sha256, config, progress), name, sha256)
        location = downloads.public_url(settings.url)
        return [SourceInput(settings.id or stem_of(name), location, (file,), settings, config.limits)]
    path = config.locate(settings.path or "")
    # An entry for one file outranks the entry for its folder.
    singled_out = {config.locate(other.path).resolve() for other in config.sources if other.path} - {
        path.resolve()
    }
    inputs = _at(path, settings, config.limits, singled_out)
    if settings.sha256 and inputs and [found.sha256 for found in inputs] != [settings.sha256.lower()]:
        raise InputError(
            f"its SHA-256 is {inputs[0].sha256}, but the configuration expects {settings.sha256}", path
        )
    return inputs


def _covered(path: Path) -> dict[Path, str]:
    """The files that a file, folder or pattern stands for, each with its name within that."""
    if path.is_dir():
        return {file.resolve(): file.relative_to(path).as_posix() for file in _walk(path)}
    if path.exists():
        return {path.resolve(): path.name}
    root = next(parent for parent in path.parents if parent.is_dir())
    pattern = path.relative_to(root).as_posix()
    matches = sorted(glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207 - Path.glob matches hidden files
    files = (
        file
        for match in matches
        for file in (_walk(root / match) if (root / match).is_dir() else [root / match])
    )
    named = {file.resolve(): file.relative_to(root).as_posix() for file in files}
    return {file: name for file, name in named.items() if is_data_file(name) or not pattern.endswith("*")}


def _walk(folder: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    found = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        is_ours = _WAREHOUSE_MARK in names or {"builds", "cache"} <= set(folders)
        folders[:] = [] if is_ours else [name for name in folders if is_data_file(f"{name}/x.csv")]
        found += [] if is_ours else [Path(parent, name) for name in names if is_data_file(name)]
    return sorted(found)


def _at(path: Path, settings: SourceSettings, limits: Limits, claimed: set[Path]) -> list[SourceInput]:
    """Each table is a source. The XML files of a folder are one together, as is all that has an `id`."""
    with reading(path):
        covered = _covered(path.absolute())
        if not covered:
            is_pattern = any(mark in str(path) for mark in "*?[")
            raise InputError(
                "holds no data file"
                if path.is_dir()
                else "matches no file"
                if is_pattern
                else "no such file or folder"
            )
    files = [
        InputFile(file, name, _sha256(file, limits)) for file, name in covered.items() if file not in claimed
    ]
    papers = {file.path.with_suffix(".xml") for file in files if file.path.suffix.lower() == ".xml"}
    together = [file for file in files if settings.id or _is_paper(file.path, papers)]
    together = together if len(together) > 1 else []
    inputs = [
        SourceInput(settings.id or stem_of(file.name), file.name, (file,), settings, limits)
        for file in (
            files if not together else sorted(set(files) - set(together), key=lambda file: file.name)
        )
    ]
    if together:
        folder = next(place for place in (path.resolve(), *path.resolve().parents) if place.is_dir()).name
        inputs.append(SourceInput(settings.id or folder, f"{folder}/", tuple(together), settings, limits))
    return inputs


def _is_paper(path: Path, papers: set[Path]) -> bool:
    """NIST's archive has a JSON copy beside each XML file."""
    return path.suffix.lower() in (".xml", ".json") and path.with_suffix(".xml") in papers


def _sha256(path: Path, limits: Limits) -> str:
    with reading(path):
        if path.exists() and not path.is_file():
            raise InputError("is not an ordinary file; save its content to one first")
        check_file_size(path.stat().st_size, limits)
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


def _without_copies(inputs: Sequence[SourceInput]) -> list[SourceInput]:
    """A file that arrives twice is read once; a configured one, or else the one with the shorter name."""
    kept: dict[object, SourceInput] = {}
    ranked = sorted(
        inputs, key=lambda i: (not (i.settings.path or i.settings.url), len(i.location), i.location)
    )
    for found in ranked:
        how = found.settings.model_dump_json(include={"sheets", "columns", "compound", "header_row"})
        first = kept.setdefault((found.sha256, how) if found.files else found.source_id, found)
        if first is not found and first.files != found.files:
            notice = f"{found.location} has the same content, and was not read again"
            kept[found.sha256, how] = replace(first, notices=(*first.notices, notice))
    return list(kept.values())


def _named_apart(inputs: Sequence[SourceInput]) -> list[SourceInput]:
    """Files that share a stem get their endings, or else their folders, in their ids."""
    for depth in (1, 2, 3):
        counts = Counter(found.source_id for found in inputs)
        inputs = [
            replace(found, source_id="/".join(found.files[0].path.parts[-depth:]))
            if counts[found.source_id] > 1
            and not found.settings.id
            and not found.settings.url
            and len(found.files) == 1
            else found
            for found in inputs
        ]
    return sorted(inputs, key=lambda found: (found.source_id, found.location))
