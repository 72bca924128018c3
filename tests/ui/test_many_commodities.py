from ssnd.instance.presets import preset
from ssnd.ui.workspace import Data
from tests.ui.reading import click, enter, errors, inputs, labelled, open_tab, words

CARRIER = Data(preset("carrier-5"))


def test_the_largest_commodities_come_first_and_the_rest_by_search(app):
    page = open_tab(app("Scenarios", CARRIER), "scenario-views", "Moments")
    assert page.dataframe[0].value["Mean"].is_monotonic_decreasing
    labelled(page.text_input, "Find commodities").set_value("lille NANTES fri")
    found = open_tab(page, "scenario-views", "Moments").dataframe[0].value["Commodity"]
    assert set(found) == {"Lille–Nantes Fri", "Nantes–Lille Fri"}
    assert "No commodity has all" in words(labelled(page.text_input, "Find commodities").set_value("(").run())


def test_the_slider_stands_at_the_chosen_exponent_until_it_is_moved(app):
    page = open_tab(app("Bundling", CARRIER), "bundling-views", "Sizes and probabilities")
    chosen = labelled(page.slider, "Fuzziness, m").value
    assert f"m = {chosen:g} was chosen" in words(page) and not errors(page)
    assert inputs(enter(page, "Fuzziness, m", 1.05)).settings.entries["exponent"] == 1.05
    assert labelled(click(page, "Let ssnd choose m, γ and η").slider, "Fuzziness, m").value == chosen
