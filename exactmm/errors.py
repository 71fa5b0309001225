"""The two ways in which a run stops short: the input is at fault, or exactmm is."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the cure."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class InternalError(RuntimeError):
    """One of exactmm's checks on itself failed, so no result of this run can be trusted."""
