import pytest


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test may touch the real data folder."""
    monkeypatch.setenv("GLUEFUSE_DATA", str(tmp_path / "data"))
    return tmp_path / "data" / "work"
