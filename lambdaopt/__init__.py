"""Degree distributions for cooperative slotted ALOHA: theory, search and simulation.

The names listed here are public and are kept. Submodules are private and may change.
"""

from lambdaopt._version import __version__
from lambdaopt.analysis.bounds import (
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
from lambdaopt.analysis.converse import converse_bound
from lambdaopt.analysis.degrees import check_degree_pmf, user_degree_pmf
from lambdaopt.analysis.fixed_points import and_or_plr
from lambdaopt.analysis.noncooperative import (
    noncooperative_slope,
    noncooperative_success,
    noncooperative_success_finite,
    noncooperative_success_finite_bounds,
    noncooperative_success_lower_bound,
    noncooperative_success_mean_area,
)
from lambdaopt.analysis.tree import (
    AndOrIterates,
    and_or_iterates,
    and_or_step,
    check_polynomial,
    edge_polynomial,
    node_polynomial,
)
from lambdaopt.analysis.unions import mean_union_area, sample_union_areas
from lambdaopt.common.errors import RunError, UnreachableTargetError
from lambdaopt.files.logs.network import measured_network
from lambdaopt.files.network import site_network
from lambdaopt.files.sites import Sites, read_sites, sites_from_degrees
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.optimizers.protocol import Objective, Optimizer, Solution
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.plots.age import plot_age
from lambdaopt.plots.curves import plot_plr, plot_throughput
from lambdaopt.plots.maps import plot_loss_map
from lambdaopt.plots.saving import save_plot
from lambdaopt.plots.sweep import plot_sweep
from lambdaopt.plots.threshold import plot_threshold
from lambdaopt.results.age import LeastAge
from lambdaopt.results.classes import SimulatedClass
from lambdaopt.results.design import Baseline, ClassDesign, Design
from lambdaopt.results.frame import DecodedFrame
from lambdaopt.results.loss_map import LossMap
from lambdaopt.results.prediction import PredictedClass, PredictedPoint, Prediction
from lambdaopt.results.runs import RunEntry, RunList, StoredRun, StoredRuns
from lambdaopt.results.simulation import Candidate, Simulation, Verification, VerifiedOptimum
from lambdaopt.results.sweep import Sweep
from lambdaopt.results.threshold import Optimum, Table1, Table1Row, Threshold
from lambdaopt.running.options import RunOptions
from lambdaopt.simulation.estimates import MaxLoad, Point
from lambdaopt.tasks.decode_frame import decode_frame
from lambdaopt.tasks.design.task import design
from lambdaopt.tasks.finite import finite_plr
from lambdaopt.tasks.loss_map import loss_map
from lambdaopt.tasks.optimize import optimize
from lambdaopt.tasks.optimize_network import optimize_and_verify
from lambdaopt.tasks.predict import predict
from lambdaopt.tasks.runs import export_runs, list_runs, merge_runs
from lambdaopt.tasks.simulate import simulate
from lambdaopt.tasks.sweep import sweep
from lambdaopt.tasks.table1 import table1
from lambdaopt.tasks.threshold import threshold
from lambdaopt.tasks.verify import verify, verify_optimum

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
    "RunEntry",
    "RunError",
    "RunList",
    "RunOptions",
    "SearchSpace",
    "SimulatedClass",
    "Simulation",
    "Sites",
    "Solution",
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
    "read_sites",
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
