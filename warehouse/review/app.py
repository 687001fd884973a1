"""The review app's routes. They serve its own pages and are internal."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException as StarletteException

from schemas.decisions import STATES, VALUE_FIELDS
from schemas.errors import InputError
from warehouse.query.lookup import find_compound, select, similar_compounds
from warehouse.render.pages import templates
from warehouse.review import queue
from warehouse.review.comparison import SHOWN_CONSTANTS, compare_choices, warm_up
from warehouse.review.compound import compound_page, record_flags, structure_svg
from warehouse.review.deciding import as_reported, correctable_values
from warehouse.review.guard import guard
from warehouse.review.ledger import series_points
from warehouse.review.preview import Previewer
from warehouse.review.reasons import PRESETS
from warehouse.review.snapshot import Desk, Settings, Submission, open_desk
from warehouse.store.builds import SPREADSHEET, find_build

_MOST_DECISIONS = 300
_MOST_MATCHES = 50
_MOST_POINTS = 2000

router = APIRouter()


def _settings(request: Request) -> Settings:
    return request.app.state.settings


Configured = Annotated[Settings, Depends(_settings)]


@asynccontextmanager
async def _warming(app: FastAPI) -> AsyncIterator[None]:
    def warm() -> None:
        # A page will meet the same problem, and can explain it.
        with suppress(InputError), open_desk(app.state.settings) as desk:
            warm_up(desk, app.state.previewer)

    thread = Thread(target=warm)
    thread.start()
    yield
    thread.join()


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(openapi_url=None, lifespan=_warming)
    app.state.settings, app.state.previewer = settings, Previewer()
    app.middleware("http")(guard)
    app.include_router(router)
    app.mount("/static", StaticFiles(packages=[(__package__, "static")]))
    for kind in (InputError, StarletteException, RequestValidationError):
        app.add_exception_handler(kind, _problem)
    # Compiled now, so that the first page does not wait for it.
    for name in templates(__package__).list_templates(["html"]):
        templates(__package__).get_template(name)
    return app


@router.get("/")
def show_queue(settings: Configured, filters: Annotated[queue.Filters, Query()]) -> Response:
    with open_desk(settings) as desk:
        items = queue.queue_items(desk.database, desk.ledger, filters)
        if not items and filters.page > 1:
            return RedirectResponse("/?" + urlencode(filters.model_dump(exclude={"page"})))
        choices = queue.filter_choices(desk.database)
        return _page(desk, "queue.html", items=items, filters=filters, choices=choices, states=queue.STATES)


@router.get("/compound")
def show_compound(settings: Configured, id: str, item: str = "") -> Response:
    with open_desk(settings) as desk:
        if not select(desk.database, "SELECT 1 FROM compounds WHERE compound_id = $id", id=id):
            return RedirectResponse("/search?" + urlencode({"q": id}))
        return _page(desk, "compound.html", **compound_page(desk.database, desk.ledger, id, item))


@router.get("/points")
def show_points(settings: Configured, compound: str, source: str, dataset: str, phase: str) -> Response:
    with open_desk(settings) as desk:
        points = series_points(desk.database, source, compound, dataset, phase)
        flags = record_flags(
            select(desk.database, "FROM open_anomalies WHERE compound_id = $id", id=compound)
        )
        return _page(desk, "points.html", points=points[:_MOST_POINTS], total=len(points), flags=flags)


@router.get("/search")
def search(settings: Configured, q: str = "") -> Response:
    with open_desk(settings) as desk:
        if found := find_compound(desk.database, q):
            return RedirectResponse("/compound?" + urlencode({"id": found}))
        return _page(desk, "search.html", q=q, matches=similar_compounds(desk.database, q, _MOST_MATCHES))


@router.get("/decisions")
def show_decisions(settings: Configured, state: str = "") -> Response:
    with open_desk(settings) as desk:
        wanted = state.split(",")
        entries = [entry for entry in reversed(desk.ledger.entries) if not state or entry.state in wanted]
        shown = {"entries": entries[:_MOST_DECISIONS], "total": len(entries)}
        return _page(desk, "decisions.html", state=state, states=("pending", *STATES), **shown)


@router.post("/decisions")
def save_decisions(settings: Configured, sent: Submission | list[Submission]) -> Response:
    """A list is answered entry by entry, so that one refusal holds back no other decision."""
    with open_desk(settings) as desk:
        results = desk.save(sent if isinstance(sent, list) else [sent])
    answers = [
        {"error": str(result)}
        if isinstance(result, InputError)
        else {"id": result.id, "action": result.action}
        for result in results
    ]
    if isinstance(sent, list):
        return JSONResponse(answers)
    return JSONResponse(answers[0], 400 if "error" in answers[0] else 200)


@router.post("/preview")
def show_preview(request: Request, settings: Configured, asked: Submission, of: str) -> Response:
    """Saves nothing. `of` is the compound to show, since an item may span many."""
    with open_desk(settings) as desk:
        asked = asked.model_copy(update={"compound": of})
        compared = compare_choices(desk, request.app.state.previewer, asked, of)
        waits = any(
            entry.waiting and of in (target.compound_id, target.set.get("compound_id"))
            for entry in desk.ledger.entries
            for target in entry.decision.targets()
        )
    table = templates(__package__).get_template("preview.html")
    html = table.render(compared, constants=SHOWN_CONSTANTS, waits=waits)
    return JSONResponse({"html": html, "curves": compared["curves"]})


@router.get("/build")
def current_build(settings: Configured) -> dict[str, int]:
    return {"build": find_build(settings.warehouse).build_id}


@router.get("/structure.svg")
def show_structure(smiles: Annotated[str, Query(max_length=2000)]) -> Response:
    if drawing := structure_svg(smiles):
        return Response(drawing, media_type="image/svg+xml")
    raise HTTPException(404, "That is no structure.")


@router.get("/report.html")
def show_report(settings: Configured) -> Response:
    return FileResponse(find_build(settings.warehouse).report)


@router.get(f"/{SPREADSHEET}")
def download_spreadsheet(settings: Configured) -> Response:
    return FileResponse(find_build(settings.warehouse).folder / SPREADSHEET, filename=SPREADSHEET)


@router.get("/plotly.min.js")
def serve_plotly() -> Response:
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise HTTPException(404, "The plotly package is not installed.")
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return FileResponse(script, headers={"Cache-Control": "max-age=86400"})


def _page(desk: Desk, template: str, **content: Any) -> Response:
    shared = {
        "desk": desk,
        "decided": desk.ledger.by_record(),
        "decided_series": desk.ledger.by_series(),
        "presets": PRESETS,
        "value_fields": VALUE_FIELDS,
        "as_reported": as_reported,
        "correctable_values": correctable_values,
    }
    return HTMLResponse(templates(__package__).get_template(template).render(shared | content))


def _problem(request: Request, error: Exception) -> Response:
    if isinstance(error, StarletteException):
        status, message = error.status_code, error.detail
    elif isinstance(error, RequestValidationError):
        status, message = 400, "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
    else:
        status, message = 400, str(error)
    if request.method != "GET":
        return JSONResponse({"error": message}, status)
    page = templates(__package__).get_template("problem.html")
    return HTMLResponse(page.render(desk=None, message=message), status)
