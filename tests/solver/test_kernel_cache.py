import pytest

from districting.solver.runtime import kernel_cache

find_root = kernel_cache.cache_root.__wrapped__


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache, "_SOLVER", tmp_path / "solver")
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_path", lambda _: tmp_path / "user")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sys.implementation.cache_tag", "another-python"),
        ("numba.__version__", "0.0"),
        ("llvmlite.binding.get_host_cpu_name", lambda: "another-processor"),
    ],
)
def test_another_python_numba_or_processor_has_another_folder(monkeypatch, name, value):
    usual = find_root()
    monkeypatch.setattr(name, value)
    assert find_root() not in (usual, None)


def test_an_install_that_cannot_be_written_to_uses_the_users_cache(tmp_path):
    (tmp_path / "solver").write_text("A file, as permissions would not stop root")
    assert find_root().is_relative_to(tmp_path / "user")
