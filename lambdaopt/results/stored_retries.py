"""The loads of one setting with retries that were exported from a store."""

from typing import Any

from lambdaopt.common.records import Row, result
from lambdaopt.results.retry_curve import RetryCurve
from lambdaopt.results.run_list import describe_seeds


@result
class StoredRetries(RetryCurve):
    """Stored jobs that differ only in their load, each with the episodes of all seeds pooled."""

    network: dict[str, Any]
    jobs: tuple[str, ...]  # by point
    seeds: tuple[int, ...]

    def _rows(self) -> list[Row]:
        return [{"job": job} | row for job, row in zip(self.jobs, super()._rows(), strict=True)]

    def _ending(self) -> str:
        return f"{super()._ending()}, {describe_seeds(self.seeds)}. Intervals are 95%."
