"""The former name of `decoder_formulas`."""

from lambdaopt.analysis.decoder_formulas import *  # noqa: F403
