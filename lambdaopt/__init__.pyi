# The public names. `__init__.py` reads this file, and so do type checkers and editors.

from ._version import __version__
from .analysis.bounds import (
    aloha_success,
    delta_for_coverage,
    irsa_success,
    noncooperative_peak_lower_bound,
    spatial_slope_lower_bound,
    spatial_success_upper_bound,
    temporal_peak_lower_bound,
    temporal_success_lower_bound,
    temporal_threshold_lower_bound,
)
from .analysis.converse import converse_bound
from .analysis.degrees import check_degree_pmf, user_degree_pmf
from .analysis.fixed_points import and_or_plr
from .analysis.noncooperative import (
    noncooperative_slope,
    noncooperative_success,
    noncooperative_success_finite,
    noncooperative_success_finite_bounds,
    noncooperative_success_lower_bound,
    noncooperative_success_mean_area,
)
from .analysis.tree import (
    AndOrIterates,
    and_or_iterates,
    and_or_step,
    check_polynomial,
    edge_polynomial,
    node_polynomial,
)
from .analysis.unions import mean_union_area, sample_union_areas
from .common.errors import RunError, UnreachableTargetError
from .files.logs.network import measured_network
from .files.network import site_network
from .files.sites import Sites, read_sites, sites_from_degrees
from .model.channels.collision import Collision
from .model.channels.fading import Fading
from .model.distribution import DegreeDistribution
from .model.network import Network
from .optimizers.protocol import Objective, Optimizer, Solution
from .optimizers.space import SearchSpace
from .plots.age import plot_age
from .plots.curves import plot_plr, plot_throughput
from .plots.maps import plot_loss_map
from .plots.saving import save_plot
from .plots.sweep import plot_sweep
from .plots.threshold import plot_threshold
from .results.age import LeastAge
from .results.classes import SimulatedClass
from .results.design import Design
from .results.design_data import Baseline, ClassDesign
from .results.frame import DecodedFrame
from .results.loss_map import LossMap
from .results.optimum import Optimum
from .results.predicted_points import PredictedClass, PredictedPoint
from .results.prediction import Prediction
from .results.retries import Retries
from .results.run_list import RunEntry, RunList
from .results.simulation import Simulation
from .results.station_ranking import StationRanking
from .results.stored_run import StoredRun
from .results.stored_runs import StoredRuns
from .results.sweep import Sweep
from .results.table1 import Table1, Table1Row
from .results.threshold import Threshold
from .results.verification import Candidate, Verification, VerifiedOptimum
from .running.options import RunOptions
from .simulation.estimates import MaxLoad, Point
from .tasks.decode_frame import decode_frame
from .tasks.design import design
from .tasks.finite_plr import finite_plr
from .tasks.loss_map import loss_map
from .tasks.optimize import optimize
from .tasks.optimize_and_verify import optimize_and_verify
from .tasks.predict import predict
from .tasks.rank_stations import rank_stations
from .tasks.retries import retries
from .tasks.runs import export_runs, list_runs, merge_runs
from .tasks.simulate import simulate
from .tasks.sweep import sweep
from .tasks.table1 import table1
from .tasks.threshold import threshold
from .tasks.verify import verify, verify_optimum

__all__ = [
    "AndOrIterates",
    "Baseline",
    "Candidate",
    "ClassDesign",
    "Collision",
    "DecodedFrame",
    "DegreeDistribution",
    "Design",
    "Fading",
    "LeastAge",
    "LossMap",
    "MaxLoad",
    "Network",
    "Objective",
    "Optimizer",
    "Optimum",
    "Point",
    "PredictedClass",
    "PredictedPoint",
    "Prediction",
    "Retries",
    "RunEntry",
    "RunError",
    "RunList",
    "RunOptions",
    "SearchSpace",
    "SimulatedClass",
    "Simulation",
    "Sites",
    "Solution",
    "StationRanking",
    "StoredRun",
    "StoredRuns",
    "Sweep",
    "Table1",
    "Table1Row",
    "Threshold",
    "UnreachableTargetError",
    "Verification",
    "VerifiedOptimum",
    "__version__",
    "aloha_success",
    "and_or_iterates",
    "and_or_plr",
    "and_or_step",
    "check_degree_pmf",
    "check_polynomial",
    "converse_bound",
    "decode_frame",
    "delta_for_coverage",
    "design",
    "edge_polynomial",
    "export_runs",
    "finite_plr",
    "irsa_success",
    "list_runs",
    "loss_map",
    "mean_union_area",
    "measured_network",
    "merge_runs",
    "node_polynomial",
    "noncooperative_peak_lower_bound",
    "noncooperative_slope",
    "noncooperative_success",
    "noncooperative_success_finite",
    "noncooperative_success_finite_bounds",
    "noncooperative_success_lower_bound",
    "noncooperative_success_mean_area",
    "optimize",
    "optimize_and_verify",
    "plot_age",
    "plot_loss_map",
    "plot_plr",
    "plot_sweep",
    "plot_threshold",
    "plot_throughput",
    "predict",
    "rank_stations",
    "read_sites",
    "retries",
    "sample_union_areas",
    "save_plot",
    "simulate",
    "site_network",
    "sites_from_degrees",
    "spatial_slope_lower_bound",
    "spatial_success_upper_bound",
    "sweep",
    "table1",
    "temporal_peak_lower_bound",
    "temporal_success_lower_bound",
    "temporal_threshold_lower_bound",
    "threshold",
    "user_degree_pmf",
    "verify",
    "verify_optimum",
]
