import pytest

import lambdaopt as lo


@pytest.fixture
def write(tmp_path):
    def call(content, name="sites"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def read(write):
    return lambda content, **options: lo.read_sites(write(content), **options)
