"""What a run says of its bundles."""

from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from ssnd.studies.comparing.comparison import exponent_notes
from tests.cases import small_case


def test_a_result_counts_its_distinct_bundles_and_says_what_was_chosen():
    case, quick = small_case(count=24, commodities=6, correlation=0), Settings(hedging_only=True, max_iterations=1)
    collapsed = solve(case, quick.replace(exponent=5, bundles=3), workers=[Inline()])
    assert (len(collapsed.bundles), collapsed.distinct_bundles, collapsed.distinct_overlap) == (3, 1, 0)
    assert exponent_notes(collapsed) == []
    chosen = solve(case, quick.replace(bundles=3, overlap=0.5), workers=[Inline()])
    assert (chosen.distinct_bundles, chosen.threshold) == (3, 1)
    assert f"γ = 1 and η = {chosen.interval:g} were chosen" in exponent_notes(chosen)[-1]
