import sys
from pathlib import Path
from typing import Annotated

import typer

from vaporbase.cli.options import ConfigOption, WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE


def review(
    sheet: Annotated[
        Path | None,
        typer.Option("--import", help="Serve nothing: add the decisions filled into this anomalies.xlsx."),
    ] = None,
    author: Annotated[str | None, typer.Option(help="Who decides. Default: your login name.")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: 8765, or any free one.")
    ] = None,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the app in your browser.")] = False,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
) -> None:
    """Review anomalies in a local web app, or import decisions from the spreadsheet."""
    import webbrowser
    from contextlib import suppress

    from transforms.ingest.config import load_config
    from warehouse.render.formatting import counted
    from warehouse.review.server import address, listen, make_server
    from warehouse.review.snapshot import open_desk, settings_for

    settings = settings_for(warehouse, load_config(config), author)
    with open_desk(settings) as desk:
        if sheet is not None:
            added, known = desk.import_sheet(sheet)
            repeated = f"; it had {known:,} already" if known else ""
            print(f"Added {counted(added, 'decision')} to {settings.decisions_path}{repeated}.")
            return print(f"To apply them, run: {desk.rebuild_command()}") if added else None
    with listen(port) as listener, suppress(KeyboardInterrupt):
        print(f"Review desk: {address(listener)}", flush=True)
        print(f"Decisions go to {settings.decisions_path}. Press Ctrl+C to stop.", file=sys.stderr)
        if open_browser:
            webbrowser.open(address(listener))
        make_server(settings).run(sockets=[listener])
