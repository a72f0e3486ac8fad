"""The errors that hidimo raises on purpose. Each message names the cause and the fix."""


class HidimoError(Exception):
    """Base class. The command line shows these as one line, without a traceback."""


class InputError(HidimoError, ValueError):
    """A setting, a file or a value that cannot be used."""


class UnsuitableSolverError(InputError):
    """A solver that cannot serve this strategy or this problem."""


class MissingExtraError(HidimoError, ImportError):
    """An optional library is not installed."""


class OrderError(HidimoError, RuntimeError):
    """`ask` and `tell` were called out of turn."""


class EvaluationError(HidimoError, RuntimeError):
    """The objective does not work at all: its first evaluations all failed."""


class FolderError(HidimoError):
    """A run folder that cannot be read, written or continued."""
