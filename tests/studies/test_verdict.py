from ssnd.instance.units import Units
from ssnd.settings import Settings
from ssnd.studies.comparing.verdict import ONE_RUN, judge, verdict
from tests.studies.examples import hedged, result, trucks


def test_bundlings_are_judged_before_the_polish_and_one_run_is_called_one_run():
    found = judge([hedged("fcm", 110, 8, 6, objective=91), hedged("kmeans", 99, 6, 4)], Units("€"))
    assert found.bundlings == (
        "In this one run, the bundles of k-means agreed on the cheaper design: €99, which is 10% below FCM. "
        "k-means took 6 iterations against 8, and 4.0 s of CPU time against 6.0 s."
    )
    assert (
        found.schedule == "The best schedule has an expected cost of €91, which no design can beat by more than 1.1%."
    )
    assert found.caveats == (ONE_RUN,)


def test_a_tie_is_called_a_tie_and_so_are_close_times():
    assert judge([hedged("fcm", 100 + 1e-9, 5, 10), hedged("kmeans", 100, 5, 9.5)]).bundlings.endswith(
        "FCM and k-means agreed on designs of the same cost, 100. Each took 5 iterations, in about the same CPU time."
    )


def test_a_better_design_on_the_way_is_not_hidden_by_a_worse_consensus():
    wandered = hedged("fcm", 120)
    wandered = wandered.replace(hedging=wandered.hedging.replace(best_objective=98))
    found = judge([wandered, hedged("kmeans", 100)])
    assert "k-means agreed on the cheaper design" in found.bundlings
    assert found.caveats[0] == "Before they agreed, the bundles of FCM had proposed a design for 98."


def test_a_run_without_consensus_is_not_called_quick():
    sentence = judge([hedged("fcm", 100, 2, 1, agreed=False, status="time_limit"), hedged("kmeans", 104)]).bundlings
    assert "FCM found the cheaper design" in sentence
    assert sentence.endswith("Hedging stopped before they agreed, in the run of FCM, so speeds cannot be compared.")


def test_no_winner_is_named_after_zero_iterations():
    found = judge([hedged("fcm", iterations=0, objective=91, status="time_limit"), hedged("kmeans")])
    assert "FCM" not in found.headline
    assert found.caveats == (
        "No iteration of hedging finished with FCM, so no bundling can be called better.",
        "FCM stopped early.",
    )


def test_fast_subproblems_judge_no_bundling():
    fast = [hedged(cost=cost, settings=Settings(bundling=name)) for name, cost in (("fcm", 100), ("kmeans", 96))]
    assert not judge(fast).bundlings
    assert "choose independent ones" in verdict(fast)


def test_a_stopped_proof_is_owned_up_to():
    run = hedged()
    run = run.replace(hedging=run.hedging.replace(proved=30, unproved=5))
    assert "a limit stopped the proof of 5 of 35 subproblems" in verdict([run])


def test_a_single_run_against_the_current_schedule():
    assert verdict([result(90, services=trucks(1), baseline_objective=120)]) == (
        "FCM found a design with an expected cost of 90, which is proved optimal. "
        "That is 30 (25%) less than the current schedule."
    )


def test_a_run_that_only_outsources_says_just_that():
    assert verdict([result(500)]).startswith("Nothing better than outsourcing everything was found.")
    assert verdict([result(90)]).startswith("No truck pays its way")
