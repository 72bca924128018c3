"""Compare bundlings over several seeds. One run cannot tell a difference from luck, and paired replicates can.

The case is a small one, so that this ends in seconds. Try "paper" or "regional" in its place, with more replicates.
"""

from pathlib import Path

import ssnd

NETWORK = Path(__file__).with_name("small.json")

settings = ssnd.Settings(bundles=2, hedging_only=True)  # the polish that follows hedging would hide any difference
found = ssnd.study(NETWORK, settings, bundlings=["fcm", "random"], counts=[8], generator="lhs", replicates=3)

print(found.verdict)
for sentence in found.findings:
    print("-", sentence)
print(found.tables["Runs"].to_string(index=False))
print(f"For the charts and every table: ssnd runs export {found.id} -o study.html")
