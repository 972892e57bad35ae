"""The result of `table1`."""

from lambdaopt.results.threshold import Table1 as Table1
from lambdaopt.results.threshold import Table1Row as Table1Row
