# The registry. A line `from .analyses.NAME import ...` gives the analysis its place in the library, the list of
# commands and the workbench, in this order.
# isort: skip_file
from .analyses.rank import rank as rank
from .analyses.inspect import inspect as inspect
from .analyses.check import check as check
from .analyses.summary import summary as summary
from .analyses.criticality import criticality as criticality
from .analyses.actions import actions as actions
from .analyses.diff import diff as diff
from .analyses.new import new as new
from .analyses.export import export as export
from .analyses.audit import audit as audit
from .analyses.schemes import show_schemes as show_schemes
from .analyses.design import design_scale as design_scale
from .analyses.design import design_matrix as design_matrix
from .analyses.design import design_repair as design_repair
from .analyses.mtbf import mtbf as mtbf
from .analyses.life import life as life
from .analyses.plan import plan as plan
from .analyses.rate import rate as rate
from .analyses.rate import rate_convert as rate_convert
from .analyses.rate import rate_availability as rate_availability
from .analyses.rate import rate_sil as rate_sil
from .analyses.rate import rate_stress_strength as rate_stress_strength
from .analyses.rate import rate_bearing as rate_bearing
from .analyses.rate import rate_switch as rate_switch
from .analyses.rate import rate_part_time as rate_part_time
from .analyses.tree import tree as tree
from .analyses.case import case as case

from .analyses.files.reading import read as read
from .analyses.files.writing import write as write
from .errors import FmecaError as FmecaError
from .study import Study as Study

__version__: str
