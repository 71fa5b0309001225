import pytest


@pytest.fixture
def table(tmp_path):
    """Write a file in which `` | `` stands for the end of a line."""

    def write(text, name="frame.csv"):
        (tmp_path / name).write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return tmp_path / name

    return write
