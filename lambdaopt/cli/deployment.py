"""The options for a real network, which comes from files."""

import dataclasses
from typing import Any

import lambdaopt as lo
from lambdaopt.cli.options import Setting, described
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.model.placements.sites import Layout


@dataclasses.dataclass
class Deployment(described(*Layout.options, *Receptions.options), Setting):  # type: ignore[misc]
    """A network to simulate, which may come from a station list or a log."""

    def inputs(self) -> list[Any]:
        """The files that it reads."""
        return [self.sites, self.area, self.devices, self.receptions]

    def network(self) -> lo.Network:
        for source, *details in (Layout.options, Receptions.options):
            for option in details:
                if getattr(self, option.name) is not None and getattr(self, source.name) is None:
                    raise ValueError(f"--{option.name.replace('_', '-')} needs --{source.name}")
        if self.receptions is not None:
            self._refuse_beside("--receptions", "sites", "radius")
            return lo.measured_network(
                self.receptions,
                slots=self.slots,
                reception_columns=self.reception_columns,
                min_rssi=self.min_rssi,
                channel=self._channel(),
                traffic=self.traffic,
            )
        if self.sites is None:
            return super().network()
        self._refuse_beside("--sites")
        return lo.site_network(
            radius=self.radius,
            slots=self.slots,
            **{option.name: getattr(self, option.name) for option in Layout.options},
            channel=self._channel(),
            traffic=self.traffic,
        )

    def _refuse_beside(self, source: str, *more: str) -> None:
        for name in (*more, "delta", "stations", "single_station", "boundary"):
            if getattr(self, name) != getattr(Deployment, name):
                raise ValueError(
                    f"{source} replaces --{name.replace('_', '-')}; drop one of the two"
                )
