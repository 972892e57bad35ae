"""Going: the older name."""

from lambdaopt.running.no_losses import NoLossesNote

LosslessWatch = NoLossesNote
