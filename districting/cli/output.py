"""The options that say what is saved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from districting.cli.terminal import say, warn
from districting.export.catalogue import EXPORTS, find_export

if TYPE_CHECKING:
    from districting.export.result import Result
    from districting.model.units import Units


@dataclass(frozen=True)
class Output:
    export: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help=f"Also save this file. Repeatable: {', '.join(EXPORTS)}, or all."
        ),
    ] = None
    blocks: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="A list of Census blocks, for the equivalency file blocks.csv."
        ),
    ] = None
    total: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Total this extra column by district. Repeatable."),
    ] = None

    def __post_init__(self) -> None:
        for name in self._export_names:
            if name != "all":
                find_export(name)

    def check(self, units: "Units", folder: Path | None, inputs: Sequence[Path | None]) -> None:
        """Refuse before the solve whatever saving would refuse after it."""
        from districting.export.equivalency import match_blocks
        from districting.export.saving import check_destination, chosen_exports, source_files
        from districting.export.tables import extra_columns

        extra_columns(units, self.total or ())
        if folder is None:
            return
        names = chosen_exports(units, self._export_names, has_blocks=self.blocks is not None)
        read = [path for path in (*inputs, self.blocks) if path is not None]
        check_destination(folder, names, [*read, *source_files(units)])
        if self._block_ids is not None:
            for note in match_blocks(units, self._block_ids).notes:
                warn(note)

    def save(self, result: "Result", folder: Path) -> list[Path]:
        from districting.export.saving import save

        totals = self.total or ()
        return save(
            result, folder, exports=self._export_names, blocks=self._block_ids, totals=totals
        )

    @property
    def _export_names(self) -> list[str]:
        return [name.strip() for names in self.export or () for name in names.split(",")]

    @cached_property
    def _block_ids(self) -> list[str] | None:
        from districting.data.plans.block_lists import read_block_ids

        return None if self.blocks is None else read_block_ids(self.blocks)


def show_saved(paths: Sequence[Path]) -> None:
    say(f"\nSaved in {paths[0].parent}: {', '.join(path.name for path in paths)}")
