"""The result of `optimize`."""

from lambdaopt.results.threshold import Optimum as Optimum
