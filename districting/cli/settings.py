"""The options that set the model's parameters. None means not given."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from districting.model.errors import InputError
from districting.model.parameters import DEFAULT_ALPHA, DEFAULT_EPSILON, Method, Solver

if TYPE_CHECKING:
    from districting.model.units import Units

Chamber = Literal["congress", "senate", "house"]


@dataclass(frozen=True)
class Rules:
    """What a plan is judged by."""

    k: Annotated[
        int | None,
        Option(
            "-k",
            "--k",
            metavar="K",
            help="Number of districts. By default, the state's seats in Congress, the sample's "
            "usual number, or that of the plan being scored.",
        ),
    ] = None
    chamber: Annotated[
        Chamber | None, Option(help="Take k from the state's seats in this chamber.")
    ] = None
    alpha: Annotated[
        float | None,
        Option(
            metavar="A",
            help=f"Exponent on distance; higher punishes outliers. Default {DEFAULT_ALPHA:g}.",
        ),
    ] = None
    epsilon: Annotated[
        float | None,
        Option(
            metavar="E",
            help="Largest deviation from equal population, as a fraction. "
            f"Default {DEFAULT_EPSILON:g}, which is {DEFAULT_EPSILON:.0%}.",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.k is not None and self.chamber is not None:
            raise InputError("-k and --chamber both set the number of districts. Give only one.")

    def seats(self, units: "Units") -> int | None:
        """k, as given or as the chamber has it."""
        from districting.data.census.states import seats

        if self.chamber is None:
            return self.k
        if not units.source.get("state") or units.source.get("county"):
            raise InputError("--chamber needs a whole state, from --state. Give -k instead.")
        return seats(units.source["state"], self.chamber, units.source.get("data"))


@dataclass(frozen=True)
class Search:
    """How a plan is looked for."""

    beta: Annotated[
        float | None,
        Option(
            metavar="B", help="A centre reaches this many districts' people. By default, enough."
        ),
    ] = None
    phi: Annotated[
        float | None,
        Option(metavar="F", help="Share of units dropped as candidate centres. Default 0."),
    ] = None
    seed: Annotated[int | None, Option(metavar="S", help="Random seed. Default 0.")] = None
    method: Annotated[
        Method | None,
        Option(
            help="refined (the default) keeps districts contiguous. spectral is the paper's "
            "algorithm and kmeans its baseline; they do not."
        ),
    ] = None
    solver: Annotated[
        Solver | None, Option(help="What solves the relaxation. Default native, the fastest.")
    ] = None
