"""Fetches a source's URL into the cache, where it is kept under its SHA-256."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from schemas.config import Config, Limits
from schemas.errors import InputError
from transforms.ingest.limits import MB, check_file_size

Progress = Callable[[str, int, int | None], None]
"""Is told the file's name, the bytes that have arrived, and their total if the server states it."""

_TIMEOUT_S = 60
_PASSING_STATUSES = (408, 425, 429)


def file_name(url: str) -> str:
    return PurePosixPath(unquote(urlsplit(url).path)).name or "download"


def public_url(url: str) -> str:
    """Without a password or a query, either of which may be a secret."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def fetch(url: str, sha256: str, config: Config, progress: Progress | None = None) -> Path:
    """Raises ConnectionError for a failure that may pass, and InputError for one that will not."""
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    folder = config.locate(config.cache) if config.cache else pooch.os_cache("vaporbase")
    sha256 = sha256.lower()
    try:
        return Path(
            pooch.retrieve(
                url,
                f"sha256:{sha256}",
                sha256,
                folder,
                downloader=_downloader(sha256, config.limits, progress),
            )
        )
    except requests.HTTPError as error:
        status = error.response.status_code if error.response is not None else 0
        if status >= 500 or status in _PASSING_STATUSES:
            raise ConnectionError(f"{public_url(url)}: the server answered {status}") from None
        raise InputError(f"the server answered {status}", public_url(url)) from None
    except (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError) as error:
        raise ConnectionError(f"{public_url(url)}: the download failed ({type(error).__name__})") from None
    except requests.RequestException as error:
        raise InputError(f"cannot be downloaded ({type(error).__name__})", public_url(url)) from None
    except OSError as error:
        raise InputError(f"cannot be saved in {folder}: {error.strerror}", public_url(url)) from None
    except InputError as error:
        raise InputError(str(error), public_url(url)) from None


def _downloader(sha256: str, limits: Limits, progress: Progress | None) -> Callable[[str, str, Any], None]:
    """pooch's own downloader has no limit on size."""
    import requests

    def download(url: str, target: str, _: Any) -> None:
        state, size = hashlib.sha256(), 0
        with requests.get(url, stream=True, timeout=_TIMEOUT_S) as response, Path(target).open("wb") as file:
            response.raise_for_status()
            stated = response.headers.get("Content-Length", "")
            total = int(stated) if stated.isdecimal() else None
            check_file_size(total or 0, limits)
            for block in response.iter_content(MB):
                size += file.write(block)
                check_file_size(size, limits)
                state.update(block)
                if progress:
                    progress(file_name(url), size, total)
        if state.hexdigest() != sha256:
            raise InputError(f"its SHA-256 is {state.hexdigest()}, but {sha256} is expected")

    return download
