"""Input errors that carry what a form needs to offer the cure."""

from collections.abc import Iterable, Mapping

from districting.model.errors import InputError


class AmbiguousColumn(InputError):
    """A column or layer must be named: set the argument `option` to one of `candidates`.

    The likeliest comes first. `details` has a few words on each, such as "2,000 people".
    """

    def __init__(
        self,
        message: str,
        option: str = "",
        candidates: Iterable[str] = (),
        details: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.option = option
        self.candidates = tuple(candidates)
        self.details = dict(details or {})


class PartialCoverage(InputError):
    """The population table covers only `counties`. Load again with `county=counties`."""

    def __init__(self, message: str, counties: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.counties = tuple(counties)


class DownloadError(InputError):
    """A Census file is not in the cache and could not be fetched. `kind` classes the cause."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind
