"""A plant's own finance: does it pay at this tariff, and how much debt can it carry?

Start with `formulas.py`. It takes energy and costs from `operations.py`, and the loan and tax from
`funding.py`. `cases.py` can fill the revenue from a real offer, and the energy from a design.
"""

from feedin.methods.methodology import Methodology
from feedin.methods.project.cases import chosen_inputs
from feedin.methods.project.formulas import METHOD

METHODOLOGY = Methodology(name="project", methods=(METHOD,), chosen_inputs=chosen_inputs)
