"""The results of `verify`."""

from lambdaopt.results.simulation import Candidate as Candidate
from lambdaopt.results.simulation import Verification as Verification
from lambdaopt.results.simulation import VerifiedOptimum as VerifiedOptimum
