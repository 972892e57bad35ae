"""The result of `decode_frame`."""

from collections.abc import Hashable
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, result


@result
class DecodedFrame(Result):
    """The users collected and lost, and for each collected one its round, counted from 1."""

    decoder: str
    collected: tuple[Hashable, ...]
    lost: tuple[Hashable, ...]
    rounds: dict[Hashable, int]

    def _rows(self) -> list[dict[str, Any]]:
        return [{"user": u, "round": self.rounds.get(u)} for u in self.collected + self.lost]

    def __str__(self) -> str:
        rows = [(row["user"], row["round"] or "lost") for row in self._rows()]
        return text.table([("user", "round"), *rows])
