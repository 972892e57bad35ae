"""The options for a real network, which comes from files."""

import dataclasses

import lambdaopt as lo
from lambdaopt.cli.options import Setting, described
from lambdaopt.model.placements.sites import Layout


@dataclasses.dataclass
class Deployment(described(*Layout.options), Setting):  # type: ignore[misc]
    """A network to simulate, which may come from a station list."""

    def network(self) -> lo.Network:
        if self.sites is None:
            for option in Layout.options:
                if getattr(self, option.name) is not None:
                    raise ValueError(f"--{option.name.replace('_', '-')} needs --sites")
            return super().network()
        others = self.delta is not None or self.stations is not None or self.single_station
        if others or self.boundary != "square":
            raise ValueError(
                "--sites replaces --delta, --stations, --single-station and --boundary"
            )
        return lo.site_network(
            radius=self.radius,
            slots=self.slots,
            **{option.name: getattr(self, option.name) for option in Layout.options},
            channel=self._channel(),
            traffic=self.traffic,
        )
