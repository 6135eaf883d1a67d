"""What the package raises."""


class EddyHpcError(Exception):
    """The program could not start, or failed. The text is its message."""


class InputError(EddyHpcError, ValueError):
    """The case, or a file that it names, has a mistake."""


class CapacityError(EddyHpcError):
    """The run would not fit in memory."""


class EddyHpcWarning(UserWarning):
    """A run's warning, where its progress is not printed."""
