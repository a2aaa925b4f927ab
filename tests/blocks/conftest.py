import pytest

from tests.blocks.block_maps import block_units


@pytest.fixture(scope="session")
def blocks():
    return block_units()
