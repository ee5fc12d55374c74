"""The errors that yarkocpp raises. `cli.main` turns them into exit statuses."""


class YarkocppError(Exception):
    """Base of every error that yarkocpp raises on purpose."""


class InputError(YarkocppError, ValueError):
    """A file, a name or an option is unusable. The message names the file, line and cause."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        if self.source is None:
            return self.cause
        place = f"{self.source}, line {self.line}" if self.line else self.source or '""'
        return f"{place}: {self.cause}"


class FitError(YarkocppError):
    """No orbit fits the observations, or an orbit cannot be propagated as far as asked."""


class ServiceError(YarkocppError):
    """An online service is needed and cannot be reached, or its reply is unusable."""
