"""Who hears whom. Each kind of placement is one file, behind the interface in `base`."""

from typing import Any


# Going: the older question.
def placement_in(network: Any) -> Any:
    from types import SimpleNamespace

    from lambdaopt.model.summary import NetworkSummary

    placement = NetworkSummary.from_dict(network).placement
    return SimpleNamespace(real=placement.is_deployment, survey=lambda _: placement.survey())
