"""Guard a design against dear outcomes, and ask how far the cheapest one can be trusted."""

from pathlib import Path

import ssnd

case = ssnd.make_scenarios(Path(__file__).with_name("small.json"), 20, generator="lhs")

for weight in (0.8, 0):
    result = ssnd.solve(case, ssnd.Settings(method="exact", risk_weight=weight))
    risk = ssnd.evaluate(case, result).risk
    print(f"With a weight of risk of {weight}, the mean cost is {risk.mean:.1f} and the tail's {risk.tail_mean:.1f}.")

found = ssnd.assess(case, result, true_gap=4, sample_size=20, fresh=500, seconds=2)
print(*found.sentences(), sep="\n")
