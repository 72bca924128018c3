from ssnd.instance.presets import preset
from ssnd.runs.cache import store_result
from ssnd.runs.forecast import forecast
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.settings import Settings
from tests.studies.examples import hedged, one_road

FAIR = Settings(subproblems="independent")


def test_earlier_runs_on_the_instance_set_the_forecast():
    store, case = Store(), one_road()
    request = RunRequest.of(case, FAIR)
    store_result(store, case, request, hedged(settings=request.settings).replace(cpu_seconds=40))
    in_turn = forecast(store, case.instance, [request.settings] * 2, workers=2)
    assert in_turn.sentence() == "It will take about 40 s, going by earlier runs, and at most 20 min."
    abreast = forecast(store, case.instance, [request.settings] * 6, workers=2, study=True)
    assert (abreast.likely, abreast.most) == (120, 1800)


def test_without_them_the_size_does_within_the_time_limit():
    small, large = (forecast(Store(), preset(name), [FAIR], workers=2).likely for name in ("paper", "carrier"))
    assert small < large
    for settings in (FAIR.replace(time_limit=10), FAIR.replace(time_limit=10, method="exact")):
        assert (
            forecast(Store(), preset("carrier"), [settings]).sentence() == "It will take up to 10 s, by the time limit."
        )
