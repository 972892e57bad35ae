"""The points of a prediction."""

from lambdaopt.results.prediction import PredictedClass as PredictedClass
from lambdaopt.results.prediction import PredictedPoint as PredictedPoint
