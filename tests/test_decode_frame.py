import pandas as pd

import lambdaopt as lo


def test_a_frame_in_series_is_read_by_its_labels():
    heard_by = pd.Series({"a": [1], "b": [1], "c": [2]})
    slots = pd.Series({"c": [1], "b": [2], "a": [2]})
    frame = lo.decode_frame(heard_by, slots)
    assert (frame.collected, frame.lost) == (("c",), ("a", "b"))
