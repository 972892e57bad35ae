import logging

import pytest

from lambdaopt.files.logs.network import measured_network


@pytest.fixture
def read(tmp_path, caplog):
    """Reads text or bytes as a log file. The notes are then in `caplog.text`."""
    caplog.set_level(logging.INFO, "lambdaopt")

    def call(content, **options):
        caplog.clear()
        path = tmp_path / "log"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return measured_network(path, **options).to_dict()

    return call
