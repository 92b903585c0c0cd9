"""A trace, stored as a program or compiled to a kernel, computes what the method does."""

import numpy as np
import pytest

from feedin.errors import FeedinError
from feedin.model.compiling.kernel import compile_kernel
from feedin.model.programs import Program, StoredMethod, program_of
from feedin.model.tracing import Traced
from tests.model.annuity import LOAN, METHOD


def stored_program():
    program = program_of(METHOD, METHOD.run(LOAN, traced=True))
    return Program.model_validate_json(program.model_dump_json())


def test_a_stored_program_runs_on_other_inputs_and_keeps_its_requirements():
    method = StoredMethod.of(stored_program(), defaults={"term": 2.0}, solved={})
    assert method.run(LOAN)["instalment"] == pytest.approx(121)
    assert method.run({"debt": 90, "interest_rate": 0, "term": 3})["instalment"] == 30
    with pytest.raises(FeedinError, match="The debt is too large"):
        method.run(LOAN | {"debt": 2000})


@pytest.mark.parametrize("step", [("eval", 0), ("add", 0, 999), ("add", 0, -1), ("line",), ()])
def test_a_damaged_program_is_refused(step):
    program = stored_program()
    damaged = program.model_copy(update={"steps": [*program.steps, step]})
    with pytest.raises(FeedinError, match="The stored calculation cannot be run"):
        StoredMethod.of(damaged, defaults={"term": 2.0}, solved={}).run(LOAN)


def test_a_step_that_cannot_be_traced_raises():
    value = Traced(np.ones(1), "input", name="debt")
    with pytest.raises(FeedinError, match=r"numpy.mean, which cannot be traced"):
        np.mean(value)
    with pytest.raises(TypeError, match="Branch on options"):
        bool(value > 0)


def test_a_kernel_gives_results_counts_warnings_and_leaves_refusals_to_numpy():
    scenarios = {
        "debt": np.array([210.0, 2000, 130, 210]),
        "interest_rate": np.array([0.1, 0.1, 0.6, -0.1]),
    }
    results = compile_kernel(METHOD, {}, scenarios, ["instalment"]).run(scenarios)
    # 128/1.6 + 128/2.56 = 130.
    assert results.values[0, [0, 2]] == pytest.approx([121, 128])
    assert results.unsure.tolist() == [1, 3]
    assert results.warning_counts == {"The rate is high.": 1}
