from tests.ui.reading import click, errors, go, inputs


def test_regimes_are_added_to_the_instance_and_removed_again(app):
    page = click(app("Scenarios"), "Add quiet, normal and peak cycles")
    assert [regime.factor for regime in inputs(page).instance.demand_regimes] == [0.5, 1, 1.5]
    assert not errors(click(page, "Apply"))
    page = click(go(go(page, "Bundling"), "Scenarios"), "Remove the regimes")
    assert not errors(page)
    assert not inputs(page).instance.demand_regimes
