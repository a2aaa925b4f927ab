"""How large a user's file may be."""

from districting.model.errors import InputError

# Texas's blocks unpack to 1.2 GB. An upload that is larger still must not fill a disk.
LARGEST_FILE = 2_000_000_000
MOST_MEMBERS = 2000
# NHGIS packs a zip in a zip. Nobody needs a third.
DEEPEST_NESTING = 2
# Room for a national table of blocks, of which there were 11 million in 2010.
MOST_ROWS = 12_000_000
# A million rows of 200 columns. A file can claim far more empty cells than it has bytes.
MOST_CELLS = 200_000_000


def check_size(name: str, rows: int, most_rows: int, columns: int = 1) -> None:
    """Readers call this with a count from the file's index, or as they go."""
    if rows > most_rows:
        raise InputError(
            f"{name} has more rows than the limit of {most_rows:,}. Cut it down to the region "
            "that you need, or use larger units."
        )
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{name} has more cells than the limit of {MOST_CELLS:,}. Keep only the columns that "
            "you need."
        )


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is too large: it is, or unpacks, beyond the limit of {LARGEST_FILE / 1e9:g} GB or "
        f"{MOST_MEMBERS:,} files. Keep only the region and the layer that you need."
    )
