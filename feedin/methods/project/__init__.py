"""A plant's own finance: does it pay at this tariff, and how much debt can it carry?"""

from feedin.methods.methodology import Methodology
from feedin.methods.project.cases import chosen_inputs
from feedin.methods.project.formulas import METHOD

METHODOLOGY = Methodology("project", (METHOD,), chosen_inputs=chosen_inputs)
