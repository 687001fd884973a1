"""Nothing that the first release made public may go missing. Additions and corrected values pass.

If a test here fails, restore what it names. Never edit released.json to make it pass.
"""

import json

import pytest

from tests.promises import surface

CALLS = json.loads(surface.RECORD.read_bytes())["calls"]


def missing(promised, present):
    return [item for item in promised if item not in present]


def test_commands_keep_their_options_and_arguments(released):
    today = surface.commands()
    assert missing(released["commands"], today) == []
    for command, parameters in released["commands"].items():
        assert missing(parameters, today[command]) == [], command
        for name, then in parameters.items():
            now, where = today[command][name], f"{command} {name}"
            takes_any_number = now["values"] == -1
            assert now["values"] == then["values"] or takes_any_number, where
            assert now["repeats"] >= then["repeats"] and now["required"] <= then["required"], where
            assert then["default"] in (None, now["default"]), where
            assert not now["choices"] or (then["choices"] and not missing(then["choices"], now["choices"])), (
                where
            )
        added = missing(today[command], parameters)
        assert [name for name in added if today[command][name]["required"]] == [], command


@pytest.mark.parametrize("line", CALLS)
@pytest.mark.parametrize("project", ["format_1_project", "upgraded_project"])
def test_a_call_keeps_its_exit_status_and_keys(request, project, line):
    status, out, err = surface.call(line, request.getfixturevalue(project))
    assert status == CALLS[line]["status"], err
    if CALLS[line]["keys"]:
        keys = surface.keys_of(out)
        # A corrected result may leave a part empty, and its keys with it. The whole may not be empty.
        empty = tuple(key[:-1] + step for key in keys if key.endswith("?") and key != "?" for step in ".[")
        assert [key for key in missing(CALLS[line]["keys"], keys) if not key.startswith(empty)] == []


@pytest.fixture(scope="module")
def database(upgraded_project):
    return surface.database(upgraded_project)


def test_tables_and_views_keep_their_columns_and_types(released, database):
    def columns(tables):
        return [f"{table}.{name} {kind}" for table in tables for name, kind in tables[table].items()]

    assert missing(columns(released["tables"]), columns(database["tables"])) == []


def test_macros_keep_their_parameters(released, database):
    def is_kept(name, kind, parameters):
        return any(
            (name, kind, parameters) == (other[0], other[1], other[2][: len(parameters)])
            for other in database["macros"]
        )

    assert [macro for macro in released["macros"] if not is_kept(*macro)] == []


def test_macros_answer_to_the_released_arguments(released, upgraded_project):
    for query in released["queries"]:
        status, _, err = surface.call(f'sql "{query}"', upgraded_project)
        assert status == 0, err


def test_methods_keep_their_names(released, database):
    assert missing(released["methods"], database["methods"]) == []


def test_rules_keep_their_names(released):
    from warehouse.rule_reference import rule_reference

    assert missing([f"| `{rule}`" for rule in released["rules"]], rule_reference()) == []


def test_built_in_sources_keep_their_names(released, builtin_sources):
    assert missing(released["sources"], builtin_sources) == []


def test_the_warehouse_folder_keeps_its_paths(released, upgraded_project):
    assert missing(released["paths"], surface.paths(upgraded_project)) == []


def test_the_configuration_keeps_its_keys(released):
    assert missing(released["configuration"], surface.configuration()) == []


def test_the_webhook_keeps_its_counts(released, upgraded_project):
    assert missing(released["counts"], surface.counts(upgraded_project)) == []


def test_the_flow_keeps_its_entry_point_name_and_parameters(released):
    then, now = released["flow"], surface.flow(released["flow"]["entry_point"])
    assert now["name"] == then["name"]
    assert now["parameters"][: len(then["parameters"])] == then["parameters"]
