import json

import pytest

from tests.simulation.recorded import CASES, RECORD, stored


@pytest.mark.parametrize("case", CASES)
def test_identities_batches_and_counts_are_those_recorded(case):
    assert stored(case) == json.loads(RECORD.read_text())[case]
