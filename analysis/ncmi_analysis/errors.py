"""The one error and the one warning that reading a file can raise."""


class TraceError(ValueError):
    """A file or folder cannot be read as what it was given for. The message names it and the cause."""


class TraceWarning(UserWarning):
    """A file was read, but part of it was unusable."""
