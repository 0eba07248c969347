"""Every error that the library raises on purpose."""


class SubsetSumError(Exception):
    """The base of all of this library's errors."""


class InputError(SubsetSumError, ValueError):
    """An item, target, option or file is not valid."""


class ItemError(InputError):
    """One item is not valid. A caller that knows where the item came from can say so."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


class InfeasibleError(InputError):
    """No selection of the items, not even the empty one, is on the asked side of the target."""


class BackendError(SubsetSumError):
    """The backend or extra that was asked for cannot be used."""


class LimitError(SubsetSumError):
    """The request needs more memory or time than there is. `eps` is a tolerance that would do."""

    def __init__(self, message: str, eps: float | None = None) -> None:
        super().__init__(message)
        self.eps = eps


class ContractError(SubsetSumError):
    """An answer failed the final check and was withheld. This is a bug in the library."""
