"""The one error that users are meant to see."""


class InputError(Exception):
    """Bad input or usage. The command line prints the message and exits with status 2."""

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        place = "" if file is None else f"{file}: " if line is None else f"{file}, line {line}: "
        super().__init__(place + cause)
