import pytest

from warehouse.query.lookup import select
from warehouse.store.connection import open_warehouse


@pytest.fixture(scope="module")
def database(methods_warehouse):
    with open_warehouse(methods_warehouse) as connection:
        yield connection


def test_the_advice_for_an_alcohol_at_10_pa_is_the_prediction_with_the_lowest_error(database, method_tables):
    errors = method_tables["method_errors"].query("slice == 'alcohol at 10 Pa' and evaluation != 'in_sample'")
    errors = errors[errors["n"] >= 0.75 * errors["n"].max()].sort_values("mean_abs_log10")
    advice = select(
        database, "FROM method_advice WHERE family = 'alcohol' AND pressure_pa = 10 ORDER BY rank"
    )
    assert len(errors) > 4
    assert [row["method"] for row in advice][: len(errors)] == errors["method"].tolist()
    assert select(database, "FROM best_methods('Alcohol', 25)") == advice


def test_a_family_without_data_gets_the_advice_for_all(database):
    assert {row["family"] for row in select(database, "FROM best_methods('boron', 1000)")} == {"all"}
