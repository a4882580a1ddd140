from .errors import BackendError as BackendError
from .errors import GapseoaError as GapseoaError
from .errors import InputError as InputError
from .errors import Interrupted as Interrupted
from .errors import StoreError as StoreError
from .formats.frames import Instance as Instance
from .formats.shops import read as read
from .formats.writing.export import write as write
from .operators.evaluate import evaluate as evaluate
from .operators.evaluate import makespans as makespans
from .operators.operators import Operators as Operators
from .operators.population import Population as Population
from .plots.convergence import plot_convergence as plot_convergence
from .plots.front import plot_front as plot_front
from .plots.gantt import plot_gantt as plot_gantt
from .problem.calendar import Calendar as Calendar
from .problem.objectives import Objective as Objective
from .problem.order import Solution as Solution
from .problem.schedule import Schedule as Schedule
from .solving.result import Result as Result
from .solving.solve import solve as solve
from .study.reporting.report import report as report
from .study.results_file import add_results as add_results
from .study.running.sweep import sweep as sweep
from .study.runs import load_runs as load_runs

__version__: str
