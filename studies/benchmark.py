"""Speed and memory, as ratios within one run. It needs a C compiler and an idle machine."""

import benchmark_commands
import benchmark_exact
import benchmark_files
import benchmark_kernels
import benchmark_logs
import benchmark_models
import benchmark_runs
from common import parser, study_of
from timing import Bench

PARTS = {
    "kernels": benchmark_kernels.against_c,
    "growth": benchmark_kernels.growth,
    "receivers": benchmark_models.receivers,
    "measured": benchmark_models.measured,
    "start-up": benchmark_commands.start_up,
    "design": benchmark_commands.design,
    "store": benchmark_runs.store,
    "cluster": benchmark_runs.cluster,
    "sites": benchmark_runs.sites,
    "formats": benchmark_files.formats,
    "area": benchmark_files.area,
    "logs": benchmark_logs.reading,
    "refusals": benchmark_logs.refusing,
    "exact": benchmark_exact.exact,
    "proof": benchmark_exact.branch_and_bound,
}

if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    options.add_argument("--against", metavar="PYTHON", help="a Python with another version")
    arguments = options.parse_args()
    bench = Bench(study_of(arguments), arguments.against)
    for part in arguments.only:
        PARTS[part](bench)
    bench.study.save("benchmark", None, bench.rows)
