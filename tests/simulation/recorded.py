"""Jobs whose identities and counts every release must repeat, or else raise the stream version.

They go through the public interface and a real store. Run this module to record them anew.
"""

import hashlib
import json
import sqlite3
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

import lambdaopt as lo
from tests.helpers import DECODERS, ROOT

RECORD = ROOT / "tests/data/jobs.json"
SITES = [(0, 0), (1500, 200), (700, 1300), (2600, 1500)]
PLACEMENTS = {
    "square": lambda **more: lo.Network(stations=40, delta=9, **more),
    "torus": lambda **more: lo.Network(stations=130, delta=4, boundary="torus", **more),
    "single": lambda **more: lo.Network(single_station=True, **more),
    "sites": lambda **more: lo.site_network(SITES, radius=1200, **more),
    "box": lambda **more: lo.site_network(SITES, radius=900, area="box", **more),
}
CHANNELS = {
    "collision": "collision",
    "fading": lo.Fading(residual=0.05, path_loss=4),
    "erasure": lo.Collision(erasure=0.3),
}
CASES = [f"{name} {channel}" for name in PLACEMENTS for channel in ("collision", "fading")]
CASES.append("square erasure")
BATCHES = """SELECT batches.* FROM batches JOIN jobs USING (job)
    WHERE json_extract(description, '$.stream') != 'hearing' ORDER BY job, batch"""


def stored(case):
    """Each job's identity, and a digest of its batches' lengths and counts."""
    placement, channel = case.split()
    network = PLACEMENTS[placement](slots=12, channel=CHANNELS[channel])
    most = round(2.5 * network.checks / network.hearing)
    with tempfile.TemporaryDirectory() as folder:
        run = {"frames": 300, "seed": 3, "store": Path(folder) / "runs.db"}
        for decoder in DECODERS:
            for users in ([1, most], [most // 2]):
                lo.simulate("0.2x+0.5x^2+0.3x^5", network, users=users, decoder=decoder, **run)
        lo.loss_map("x^2", network, users=most // 2, bins=4, **run)
        digests = {}
        with closing(sqlite3.connect(run["store"])) as database:
            for job, *row, counts in database.execute(BATCHES):
                digest = digests.setdefault(job[:16], hashlib.sha256())
                digest.update(repr(row).encode() + zlib.decompress(counts))
    return {job: digest.hexdigest()[:16] for job, digest in digests.items()}


if __name__ == "__main__":
    RECORD.write_text(json.dumps({case: stored(case) for case in CASES}, indent=1) + "\n")
