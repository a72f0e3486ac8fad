from . import executors as executors
from . import problems as problems
from . import solvers as solvers
from . import strategies as strategies
from .api.minimize import Progress as Progress
from .api.minimize import minimize as minimize
from .api.optimizer import Optimizer as Optimizer
from .api.result import Result as Result
from .core.errors import EvaluationError as EvaluationError
from .core.errors import FolderError as FolderError
from .core.errors import HidimoError as HidimoError
from .core.errors import InputError as InputError
from .core.errors import MissingExtraError as MissingExtraError
from .core.errors import OrderError as OrderError
from .core.outcome import Outcome as Outcome
from .core.problem import Problem as Problem
from .core.problem import Reference as Reference
from .core.solver import Solver as Solver
from .core.space import Encoded as Encoded
from .core.space import Space as Space
from .core.strategy import Strategy as Strategy
from .core.strategy import Task as Task
from .experiments.loading import load as load
from .experiments.running import run as run

__version__: str
