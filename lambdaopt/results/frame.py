"""The result of `decode_frame`."""

from collections.abc import Hashable

from lambdaopt.common import text
from lambdaopt.common.records import Result, Row, result


@result
class DecodedFrame(Result):
    """Who was collected in one frame, and when.

    Attributes
    ----------
    decoder : str
        Where a decoded user was cancelled.
    collected : tuple
        The users that some station decoded, in the order of their iterations.
    lost : tuple
        The other users.
    rounds : dict
        For each collected user, the iteration in which it was first decoded, counted from 1. These
        are not the rounds that `max_rounds` caps; see `decode_frame`.
    version : str
        The version of lambdaopt that made the result.
    """

    decoder: str
    collected: tuple[Hashable, ...]
    lost: tuple[Hashable, ...]
    rounds: dict[Hashable, int]

    def __str__(self) -> str:
        rows = [(user, self.rounds.get(user, "lost")) for user in self.collected + self.lost]
        return text.table([("user", "iteration"), *rows])

    def _rows(self) -> list[Row]:
        users = self.collected + self.lost
        return [{"user": user, "round": self.rounds.get(user)} for user in users]

    def _main_figures(self) -> Row:
        return {"collected": len(self.collected), "lost": len(self.lost)}

    def _remarks(self) -> tuple[str, ...]:
        return (f"With {self.decoder} decoding. `round` is the iteration; a lost user has none.",)
