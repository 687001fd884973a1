"""`python -m vaporbase` is the `vaporbase` command."""

from vaporbase.cli.main import main

if __name__ == "__main__":
    main()
