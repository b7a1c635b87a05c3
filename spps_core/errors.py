"""The two ways in which a computation can be refused."""


class SppsError(ValueError):
    """A refusal with a message meant for the user."""


class InputError(SppsError):
    """Bad input: `field` names where it is, and `cause` says what is wrong with it."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


class SolverError(SppsError):
    """The input is well formed, but the method cannot give a trustworthy answer."""
