"""The package's own exceptions."""


class TooLargeError(MemoryError):
    """The work does not fit. The message gives the size needed, the size allowed and the remedy."""


class EngineError(ValueError):
    """An engine is missing or does not take the system; or it, or any child process, has failed."""


class CrossCheckError(AssertionError):
    """A result differs from Singular's. The message names the first difference."""


class TableFileError(ValueError):
    """A file is no table, is damaged, is too new, or holds the table of another code."""
