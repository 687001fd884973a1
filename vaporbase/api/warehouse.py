"""An open warehouse. Look-ups must start at once, so the calls that need more import it themselves."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

import duckdb
import numpy as np
from numpy.typing import ArrayLike

from schemas.errors import InputError
from transforms.common.curves import Floats
from transforms.common.vaporization import ASSOCIATING_NOTE
from vaporbase.api import arrays
from vaporbase.api.lookups import Lookups, Texts
from vaporbase.api.results import Antoine, warn
from vaporbase.api.tables import FilePath, Table, as_file, configuration, read_sources
from warehouse.query import saturation
from warehouse.query.antoine import fit_over_range, recommended_antoine
from warehouse.query.curves import Phase
from warehouse.query.lookup import Row, compound_notes, select
from warehouse.query.profile import compound_profile, notes_by_compound
from warehouse.query.saturation import Saturation
from warehouse.store.builds import DEFAULT_WAREHOUSE, find_build
from warehouse.store.connection import BuildTables, open_warehouse

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from vaporbase.api.comparison import Comparison

Compounds = str | ArrayLike
"""A name, CAS number, formula, SMILES, InChI or InChIKey, or a list, array or column of them."""


def open(warehouse: FilePath = DEFAULT_WAREHOUSE, build: int | None = None) -> "Warehouse":
    """Opens the current build of a warehouse folder for reading, or the kept build with that number."""
    return Warehouse(warehouse, build)


class Warehouse:
    """One build of a warehouse. It never changes: open the folder again to see a later build.

    Values are in SI units. Compounds and values broadcast as in NumPy: a number gives a number, a list or
    array an array, and a pandas column a column. Where a curve does not reach, the value is NaN and a
    `VaporbaseWarning` says why. An unknown compound raises `InputError`, with suggestions.
    """

    def __init__(self, warehouse: FilePath = DEFAULT_WAREHOUSE, build: int | None = None) -> None:
        self.path = Path(warehouse)
        self._build = find_build(self.path, build)
        self._connection = open_warehouse(self.path, self._build.build_id)
        self._lookups = Lookups(self._connection.cursor)

    @property
    def build_id(self) -> int:
        return self._build.build_id

    def vapor_pressure(self, compound: Compounds, temperature_k: ArrayLike, phase: Phase = "liquid") -> Any:
        """The recommended pressure in Pa. "stable" is the solid below the melting point, else the liquid.

        >>> round(data.vapor_pressure("benzene", 353.2), -3)
        101000.0
        """
        texts, places = arrays.distinct_compounds(compound)
        curves = self._lookups.liquids(texts) if phase == "liquid" else self._lookups.curves(texts)
        t = arrays.as_numbers(temperature_k, "temperature_k", "K")
        found = arrays.evaluate(partial(curves.pressure, phase=_checked(phase)), places, t)
        _warn_of_gaps(
            found,
            texts,
            places,
            t,
            "K",
            lambda row, t: saturation.why_no_pressure(curves.take(row), t, phase),
        )
        return arrays.shaped_like(found, "pressure_pa", temperature_k, compound)

    def boiling_point(
        self, compound: Compounds, pressure_pa: ArrayLike = 101_325.0, phase: Phase = "liquid"
    ) -> Any:
        """The temperature in K at which the recommended curve reaches a pressure, by default one atmosphere.

        >>> data.boiling_point("benzene", [10_000, 101_325]).round()
        array([293., 353.])
        """
        texts, places = arrays.distinct_compounds(compound)
        curves, p = self._lookups.curves(texts), arrays.as_numbers(pressure_pa, "pressure_pa", "Pa")
        found = arrays.evaluate(partial(curves.temperature, phase=_checked(phase)), places, p)
        _warn_of_gaps(
            found,
            texts,
            places,
            p,
            "Pa",
            lambda row, p: saturation.why_no_temperature(curves.take(row), p, phase),
        )
        if phase == "liquid":
            _warn_of_solids(found < curves.melting_k[places], texts, places)
        return arrays.shaped_like(found, "temperature_k", pressure_pa, compound)

    def enthalpy_of_vaporization(self, compound: Compounds, temperature_k: ArrayLike) -> Any:
        """In J/mol, by Clapeyron's equation on the curve, with the real vapor's and liquid's volumes.

        >>> round(data.enthalpy_of_vaporization("benzene", 353.2), -3)
        31000.0
        """
        texts, places = arrays.distinct_compounds(compound)
        curves, t = self._lookups.liquids(texts), arrays.as_numbers(temperature_k, "temperature_k", "K")
        found = arrays.evaluate(partial(curves.enthalpy, volumes=self._lookups.volumes(texts)), places, t)

        def reason(row: int, kelvin: float) -> str:
            own = curves.take(row)
            return (
                ASSOCIATING_NOTE
                if own.liquid.covers(kelvin)
                else saturation.why_no_pressure(own, kelvin, "liquid")
            )

        _warn_of_gaps(found, texts, places, t, "K", reason)
        return arrays.shaped_like(found, "enthalpy_j_mol", temperature_k, compound)

    def saturation(
        self,
        compound: str,
        temperature_k: float | None = None,
        pressure_pa: float | None = None,
        phase: Phase = "stable",
    ) -> Saturation:
        """What `show --at` prints: the state at a temperature or a pressure, with its band and enthalpy.

        >>> state = data.saturation("benzene", pressure_pa=101_325)
        >>> state.phase, state.lower_k < 353.2 < state.upper_k
        ('liquid', True)
        """
        if (temperature_k is None) == (pressure_pa is None):
            raise InputError("give either temperature_k or pressure_pa")
        key, database = self._id(compound), self._database()
        if pressure_pa is None:
            t = _one_number(temperature_k, "temperature_k", "K")
            state = saturation.at_temperature(database, key, t, _checked(phase))
        else:
            p = _one_number(pressure_pa, "pressure_pa", "Pa")
            state = saturation.at_pressure(database, key, p, _checked(phase))
        return replace(state, compound_notes=self._notes(key))

    def constants(self, compound: Compounds) -> "pd.Series | pd.DataFrame":
        """The columns of `recommended_constants`: values, origins and uncertainties, with names and notes.

        One compound gives a pandas Series, and several a data frame with a row for each.

        >>> benzene = data.constants("benzene")
        >>> round(benzene.tc_k), benzene.tc_origin
        (562, 'measured')
        """
        texts, places = arrays.distinct_compounds(compound)
        ids, database = self._lookups.ids(texts), self._database()
        query = f"""
            SELECT compound_id, name, cas, formula, molar_mass_g_mol, r.* EXCLUDE (compound_id), notes
            FROM compounds LEFT JOIN recommended_constants r USING (compound_id)
            LEFT JOIN {notes_by_compound(database)} USING (compound_id)
            WHERE compound_id IN (SELECT unnest($ids::VARCHAR[]))
        """
        rows = database.execute(query, {"ids": list(ids)}).df().set_index("compound_id", drop=False)
        rows = rows.reindex([ids[place] for place in places.ravel()])
        if isinstance(compound, str):
            return rows.iloc[0].rename(compound)
        labels = getattr(compound, "index", None)
        return rows.set_axis(
            [texts[place] for place in places.ravel()] if labels is None or callable(labels) else labels
        )

    def antoine(
        self,
        compound: str,
        t_min_k: float | None = None,
        t_max_k: float | None = None,
        phase: Literal["liquid", "solid"] = "liquid",
    ) -> Antoine:
        """Antoine constants fitted to the recommended curve over a range.

        Without a range they are the recommended ones for 1 to 200 kPa, or the nearest that the curve has.

        >>> data.antoine("benzene", t_min_k=293, t_max_k=373).max_abs_pct < 0.2
        True
        """
        if phase not in ("liquid", "solid"):
            raise InputError(f"Antoine constants are for the phase liquid or solid, not '{phase}'")
        key, database = self._id(compound), self._database()
        query = "FROM recommended_curves WHERE compound_id = $id AND phase = $phase"
        if not (curves := select(database, query, id=key, phase=phase)):
            raise InputError(f"the warehouse has no curve for {phase} {compound}")
        if t_min_k is None and t_max_k is None:
            rows = [row for row in recommended_antoine(database, key) if row["phase"] == phase]
            found = ([row for row in rows if row["pressure_range"] != "high"] or rows[:1])[-1]
        else:
            found = _fitted(compound, curves[0], t_min_k, t_max_k)
        found |= {"compound_notes": self._notes(key)}
        return Antoine(**{field.name: found[field.name] for field in fields(Antoine)})

    def describe(self, compound: str) -> dict[str, Any]:
        """All that `show --format json` prints: the values, their evidence, the notes and open anomalies.

        >>> data.describe("71-43-2")["name"]
        'benzene'
        """
        return compound_profile(self._database(), self._id(compound))

    def plot(
        self, compounds: str | Iterable[str], path: "FilePath | None" = None, *, units: str | None = None
    ) -> "Figure":
        """The Cox chart, with the sources' deviations from the recommended curves, as a Matplotlib figure.

        With a path it is also saved, as PNG, SVG, PDF or HTML. `units` is such as "C mbar".

        >>> len(data.plot("benzene").axes)
        2
        """
        from warehouse.plot.cox import cox_chart
        from warehouse.plot.subjects import load_subject
        from warehouse.render.formatting import Units

        ids = dict.fromkeys(map(self._id, [compounds] if isinstance(compounds, str) else compounds))
        figure = cox_chart([load_subject(self._database(), key) for key in ids], Units.parse(units))
        if path is not None:
            figure.write(Path(path))
        return figure

    def predict(self, table: Table, *, config: "FilePath | None" = None) -> "pd.DataFrame":
        """What `vaporbase predict` prints, for a table of compounds and temperatures. It takes any structure.

        >>> queries = pd.DataFrame({"name": ["benzene"], "T (°C)": [80.1]})
        >>> data.predict(queries)["pressure_pa"].round(-4).item()
        100000.0
        """
        from transforms.ingest.files import read_queries
        from warehouse.query.prediction import answer_queries

        settings = configuration(config)
        with as_file(table) as path:
            queries = read_queries(path, settings)
        for notice in queries.attrs["notices"]:
            warn(notice)
        answers = answer_queries(queries, self._tables, settings.aliases)
        is_row_for_row = hasattr(table, "columns") and len(answers) == len(table)  # type: ignore[arg-type]
        return answers.set_axis(table.index) if is_row_for_row else answers  # type: ignore[union-attr]

    def check(self, table: Table, *, config: "FilePath | None" = None, **settings: Any) -> "pd.DataFrame":
        """What `vaporbase check` prints: the findings of an audit of a table against the warehouse.

        `settings` say how to read it, like the keys of a source in the configuration: `compound="benzene"`.

        >>> data.check(pd.DataFrame({"name": ["benzene"], "Tc (K)": [5620.5]}))["severity"].iloc[0]
        'error'
        """
        from warehouse.query.audit import audit_sources

        configured = configuration(config)
        sources = read_sources(table, configured, settings)
        if not any(source.records_read for source in sources):
            raise InputError("the table holds no vapor pressures, constants or coefficients")
        for notice in (notice for source in sources for notice in source.notices):
            warn(notice)
        return audit_sources(sources, self._tables, configured.aliases)

    def compare(
        self,
        table: Table,
        *,
        by_dataset: bool = False,
        weighted: bool = False,
        config: "FilePath | None" = None,
        **settings: Any,
    ) -> "Comparison":
        """What `vaporbase fit --compare` prints: a fit of your measurements, beside the literature.

        >>> lab = pd.DataFrame({"T (K)": [300, 320, 340, 360], "P (kPa)": [13.8, 32.0, 66.1, 124.2]})
        >>> data.compare(lab, compound="benzene").points["deviation_pct"].abs().max().item() < 1
        True
        """
        from vaporbase.api.comparison import Comparison
        from vaporbase.api.fitting import fit_table

        fitted = fit_table(table, "weighted" if weighted else "ga", by_dataset, config, settings, warn)
        return Comparison(fitted, self._database(), warn)

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> "pd.DataFrame":
        """What `vaporbase sql` prints. `parameters` fill the query's `?` or `$name`.

        >>> data.sql("SELECT cas FROM compounds WHERE name = ?", ["benzene"])["cas"].item()
        '71-43-2'
        """
        database = self._database()
        try:
            if not database.extract_statements(query):
                raise InputError("the query is empty")
            return database.execute(query, parameters).df()
        except duckdb.Error as error:
            raise InputError(str(error)) from error

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the same build for itself."""
        return Warehouse, (self._build.folder.parents[1], self.build_id)

    def __repr__(self) -> str:
        return f"<vaporbase warehouse {self.path}, build {self.build_id}>"

    def _database(self) -> duckdb.DuckDBPyConnection:
        """A cursor for one call, since threads must not share one."""
        return self._connection.cursor()

    @cached_property
    def _tables(self) -> BuildTables:
        return BuildTables(self._build)

    def _id(self, compound: str) -> str:
        if not isinstance(compound, str):
            raise InputError(f"this call takes one compound, as a text, not {type(compound).__name__}")
        return str(self._lookups.ids((compound,))[0])

    def _notes(self, compound_id: str) -> tuple[str, ...]:
        return tuple(row["note"] for row in compound_notes(self._database(), compound_id))


def _checked(phase: Phase) -> Phase:
    if phase not in get_args(Phase):
        raise InputError(f"'{phase}' is not a phase; choose liquid, solid or stable")
    return phase


def _one_number(value: Any, name: str, unit: str) -> float:
    number = arrays.as_numbers(value, name, unit)
    if number.ndim or not 0 < number < math.inf:
        raise InputError(f"{name} must be one number above zero, in {unit}, not {value}")
    return float(number)


def _fitted(compound: str, curve: Row, t_min_k: float | None, t_max_k: float | None) -> Row:
    low = curve["t_min_k"] if t_min_k is None else _one_number(t_min_k, "t_min_k", "K")
    high = curve["t_max_k"] if t_max_k is None else _one_number(t_max_k, "t_max_k", "K")
    reach = (
        f"the curve of {curve['phase']} {compound} runs from {curve['t_min_k']:g} to {curve['t_max_k']:g} K"
    )
    if not (fits := fit_over_range([curve], low, high)):
        raise InputError(f"there is nothing to fit from {low:g} to {high:g} K: {reach}")
    if low < curve["t_min_k"] or high > curve["t_max_k"]:
        warn(f"the range was shortened: {reach}")
    return fits[0]


def _warn_of_solids(is_frozen: Any, texts: Texts, places: arrays.Places) -> None:
    if is_frozen.any():
        first = np.broadcast_to(places, is_frozen.shape)[is_frozen][0]
        others = f" ({is_frozen.sum():,} of {is_frozen.size:,} values)" if is_frozen.size > 1 else ""
        warn(
            f"{texts[first]} sublimes at this pressure, so the boiling point is the supercooled liquid's"
            f"{others}; phase='stable' gives the solid's"
        )


def _warn_of_gaps(
    found: Floats,
    texts: Texts,
    places: arrays.Places,
    given: Floats,
    unit: str,
    reason: Callable[[int, float], str],
) -> None:
    """One warning for all the NaN in a result, but for those that were empty in the question."""
    gaps = np.isnan(found)
    if not gaps.any():
        return
    gaps = gaps & ~np.isnan(given) & np.array([text is not None for text in texts])[places]
    if count := int(gaps.sum()):
        first = np.unravel_index(gaps.argmax(), gaps.shape)
        row = int(np.broadcast_to(places, gaps.shape)[first])
        value = float(np.broadcast_to(given, gaps.shape)[first])
        others = f" ({count:,} of {gaps.size:,} values are NaN)" if gaps.size > 1 else ""
        warn(f"{texts[row]} at {value:g} {unit}: {reason(row, value)}{others}")
