"""The former home of `analysis_setting` and `basis`."""

from lambdaopt.tasks.analysis_setting import AnalysisSetting as Subject
from lambdaopt.tasks.analysis_setting import checked_setting as subject_of
from lambdaopt.tasks.analysis_setting import note_idle_at_one_station, note_idle_network
from lambdaopt.tasks.basis import basis_of

__all__ = ["Subject", "basis_of", "note_idle_at_one_station", "note_idle_network", "subject_of"]
