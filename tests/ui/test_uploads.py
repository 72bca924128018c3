"""The upload form, and what it asks."""

import pytest

from ssnd.files.raw.source import Source
from ssnd.ui.uploads.tray import not_replaced
from ssnd.ui.workspace import Data
from tests.cases import small_case
from tests.files.examples import DAILY, DEPOTS, FREIGHT, ROADS, as_csv, carrier, headed, read_carrier, text, workbook
from tests.ui.reading import click, enter, errors, go, inputs, labelled, unescaped, words
from tests.ui.test_inputs import edit

SHIPMENTS = "Booked,From,To,Pallets\n2026-02-02,Ely,Rye,18\n2026-02-06,Ely,Rye,2\n2026-02-03,Ely,Hull,5\n"
FILES = {
    "net.xlsx": workbook(carrier()).data,
    "net (2).xlsx": workbook(carrier(Freight=DAILY)).data,
    "damaged.xlsx": b"PK\x03\x04",
    "lanes.csv": as_csv(ROADS).encode(),
    "fixed.csv": as_csv(ROADS[:3]).encode(),
    "depots.csv": as_csv(DEPOTS).encode(),
    "freight.csv": as_csv(FREIGHT).encode(),
    "export.csv": SHIPMENTS.encode(),
    "corrected.csv": SHIPMENTS.replace("Hull", "Rye").encode(),
    "weeks.csv": b"Jam,Tea\n1,2\n",
    "today.csv": b"From,To,Day\nEly,Rye,Mon\n",
}


def add(page, *sources):
    page.file_uploader[0].set_value([(source.name, source.data, "application/octet-stream") for source in sources])
    return page.run()


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        (["net.xlsx", "export.csv"], "net (2).xlsx", ["export.csv"]),
        (["damaged.xlsx", "weeks.csv"], "net.xlsx", ["weeks.csv"]),
        (["lanes.csv", "depots.csv", "freight.csv"], "fixed.csv", ["depots.csv", "freight.csv"]),
        (["net.xlsx", "export.csv"], "weeks.csv", ["net.xlsx", "export.csv"]),
        (["net.xlsx", "export.csv"], "corrected.csv", ["net.xlsx"]),
        (["net.xlsx", "export.csv"], "today.csv", ["net.xlsx", "export.csv"]),
    ],
)
def test_a_file_replaces_its_earlier_version_and_no_other(old, new, kept):
    left = not_replaced([Source(name, FILES[name]) for name in old], [Source(new, FILES[new])], refused=True)
    assert [source.name for source in left] == kept


def test_a_corrected_upload_replaces_the_refused_one(app):
    page = add(click(app("Instance"), "Upload"), workbook(carrier(Lanes=[*ROADS, ["Ely", "Hull", 1, 1, 1]]), "a.xlsx"))
    assert "unknown terminal 'Hull'" in errors(page)[0]
    assert not errors(add(page, workbook(carrier(), "b.xlsx")))
    assert inputs(click(page, "Use this instance")).instance.name == "b"


def test_what_the_files_leave_open_is_asked_for(app):
    page = add(click(app("Instance"), "Upload"), workbook(carrier(Freight=None)), text(SHIPMENTS, "export.csv"))
    page = enter(page, "Which column holds “date”\\?", "Booked")
    assert "export.csv: does not say when freight is due" in words(page)
    page = enter(enter(page, "Days that freight may take", 2), "Outsourcing cost\\, for each unit", 60)
    assert "'Ely → Hull' is not a commodity" in words(page)
    page = labelled(page.checkbox, "Leave out freight that the network lacks").check().run()
    assert "20% of the freight" in words(page)
    labelled(page.text_input[-2:], "Currency").set_value("£")
    data = inputs(click(page, "Use this instance")).data
    assert (data.given.demand.tolist(), data.instance.currency, data.source) == ([[18, 0, 0, 0, 2]], "£", "export.csv")


def test_a_schedule_alone_is_added_to_the_instance_and_its_demand(app):
    loaded = read_carrier(text("Jam,Tea\n1,2\n"))
    page = click(app("Instance", Data(loaded.instance, loaded.scenarios)), "Upload")
    data = inputs(click(add(page, Source("today.csv", FILES["today.csv"])), "Use this instance")).data
    assert (len(data.instance.current_schedule), data.given) == (1, loaded.scenarios)


def test_the_page_says_which_demand_is_in_use(app):
    case = small_case()
    page = edit(
        app("Instance", Data(case.instance, case.scenarios, source="may.csv")), "lanes", edited_rows={0: {"cost": 9}}
    )
    assert "scenarios from may.csv. The distributions in the table of commodities are not used" in words(page)
    assert "drawn from the distributions" in words(click(page, "Draw from the instance's distributions instead"))


def test_pins_and_words_for_no_limit_can_be_typed(app):
    page = edit(app("Instance", Data(read_carrier().instance)), "lanes", edited_rows={0: {"capacity": "unlimited"}})
    assert inputs(page).instance.lanes[0].capacity == "unlimited"
    page = edit(page, "pins", added_rows=[{"from": "Ely", "to": "Rye", "depart": "Mon, Wed", "min": 1}])
    assert [(pin.depart, pin.min) for pin in inputs(page).instance.pins] == [(0, 1), (2, 1)]


def planned(page, store):
    """The case that the one button plans."""
    before = {job.id for job in store.jobs()}
    assert not errors(click(page, "Plan my network"))
    (job,) = [job for job in store.jobs() if job.id not in before]
    return store.case(job.id)


def test_an_answer_is_in_force_exactly_while_it_is_on_the_screen(app, store):
    unpriced = [[*row[:5], *row[6:]] for row in FREIGHT]
    page = add(app("Plan"), workbook(carrier(Lanes=headed(ROADS, c2="Tariff"), Freight=unpriced)))
    page = enter(enter(page, "Which column holds “cost”\\?", "Tariff"), "Outsourcing cost\\, for each unit", 7)
    labelled(page.text_input, "Currency").set_value("£").run()

    dearer = [[*row[:2], 2 * row[2], *row[3:]] for row in ROADS[1:]]
    page = add(page, workbook(carrier(Lanes=[headed(ROADS, c2="Tariff")[0], *dearer])))
    assert labelled(page.selectbox, "Which column holds “cost”\\?").value == "Tariff"
    assert "Outsourcing cost\\, for each unit" not in [each.label for each in page.number_input]
    instance = planned(page, store).instance
    assert (instance.lanes[0].cost, instance.currency, instance.commodities[0].outsourcing_cost) == (400, "£", 60)


def test_after_a_plan_the_files_are_still_there_to_correct_and_add_to(app, store):
    def week(monday):
        return text(
            f"Date,From,To,Pallets\n2026-02-{monday:02},Ely,Rye,{monday}\n2026-02-{monday + 4:02},Ely,Rye,1\n",
            "export.csv",
        )

    page = add(app("Plan"), workbook(carrier(Freight=DAILY[:2])), week(2))
    assert planned(page, store).scenarios.demand.tolist() == [[2, 0, 0, 0, 1]]
    page = add(add(go(page, "Plan"), workbook(carrier(Freight=DAILY), "new.xlsx")), week(9))
    assert planned(page, store).scenarios.demand.tolist() == [[2, 0, 0, 0, 1, 0, 0], [9, 0, 0, 0, 1, 0, 0]]


def test_a_new_network_keeps_the_demand_in_use_and_names_what_that_lacks(app, store):
    loaded = read_carrier(text("Jam,Tea\n1,2\n"))
    freight = [row[:6] for row in (*FREIGHT, ["Oil", *FREIGHT[1][1:]])]
    page = add(
        app("Plan", Data(loaded.instance, loaded.scenarios, source="may.csv")), workbook(carrier(Freight=freight))
    )
    assert "The uploaded demand has nothing for 'Oil'" in unescaped(page.warning[0].value)
    assert "has no demand yet" in words(click(page, "Demand from may\\.csv"))


def test_an_edited_preset_has_another_name_and_errors_have_no_inner_names(app):
    page = edit(app("Instance"), "lanes", edited_rows={0: {"cost": 9}})
    assert inputs(page).instance.name == "paper, edited"
    lane = inputs(page).instance.lanes[0]
    pin = {"from": lane.origin, "to": lane.destination, "depart": 0}
    page = edit(page, "pins", added_rows=[pin | {"min": 1}, pin | {"max": 0}])
    assert "Pins, row 1, min: asks for 1" in errors(page)[0] and "row 2 of the pins allows 0" in errors(page)[0]
