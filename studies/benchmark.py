"""Speed and memory, as ratios within one run. It needs a C compiler and an idle machine."""

import benchmark_exact
import benchmark_files
import benchmark_kernels
import benchmark_runs
from common import parser, study_of
from timing import Bench

PARTS = {
    "kernels": benchmark_kernels.against_c,
    "growth": benchmark_kernels.growth,
    "start-up": benchmark_runs.start_up,
    "store": benchmark_runs.store,
    "cluster": benchmark_runs.cluster,
    "sites": benchmark_runs.sites,
    "formats": benchmark_files.formats,
    "area": benchmark_files.area,
    "exact": benchmark_exact.exact,
    "proof": benchmark_exact.branch_and_bound,
}

if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    arguments = options.parse_args()
    bench = Bench(study_of(arguments))
    for part in arguments.only:
        PARTS[part](bench)
    bench.study.save("benchmark", None, bench.rows)
