from .base import Executor as Executor
from .cluster import Dask as Dask
from .local import Processes as Processes
from .local import Serial as Serial
from .local import Threads as Threads
