import subprocess
import sys

import highspy
import pytest

from ssnd.errors import RunError
from ssnd.solvers import highs

CALLER = """
import highspy
import numpy as np
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.evaluation.evaluate import evaluate

def own_solve():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.maximize(highs.addVariable(ub=7))
    return highs.getObjectiveValue()

network = Network.of(preset("paper"))
print(own_solve(), evaluate(network, network.most, np.ones((1, 6))).recourse[0], own_solve())
"""


def test_a_program_that_uses_highs_with_other_threads_can_call_us_and_carry_on():
    done = subprocess.run([sys.executable, "-c", CALLER], capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["7.0", "0.0", "7.0"], done.stderr


def test_an_option_that_highs_does_not_know_is_an_error():
    highs.set_options(highspy.Highs(), **highs.PLAIN, **highs.LEAN)
    with pytest.raises(RunError, match="refused mip_magic"):
        highs.set_options(highspy.Highs(), output_flag=False, mip_magic=True)
