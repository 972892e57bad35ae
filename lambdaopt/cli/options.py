"""The options that commands share, under the headings of their help.

An option reaches the library as the keyword of its own name: ``--erasure 0.1`` is ``erasure=0.1``.
`lambdaopt.calling.networks` builds the network and its channel from the keywords that describe
them, and the command's function gets the rest.
"""

from lambdaopt.cli.declaring import (
    GROUPS,
    NAME,
    NAMES,
    NUMBER,
    NUMBERS,
    QUANTITY,
    SET_OF_NUMBERS,
    STATIONS,
    SWITCH,
    TEXT,
    TEXTS,
    WHOLE,
    WORD,
    Option,
)
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.channels.fading import Fading
from lambdaopt.model.coverage import DEFAULT_SLOTS, DEFAULT_STATIONS
from lambdaopt.model.decoders import DECODERS, DEFAULT_DECODER
from lambdaopt.model.load_grid import DEFAULT_TARGETS
from lambdaopt.optimizers.nevergrad_search import ALGORITHMS
from lambdaopt.optimizers.space import DEFAULT_MAX_DEGREE

ARGUMENTS = "Arguments"

SPELLINGS = (
    "A polynomial (0.5x^2+0.5x^3), pairs (2:0.5,3:0.5), weights from degree 1 (0,0.5,0.5), "
    "or aloha, crdsa, crdsa3 or irsa."
)
DISTRIBUTION = Option("distribution", NAME, "DISTRIBUTION", SPELLINGS)
DISTRIBUTION_OF_EACH_CLASS = Option(
    "distribution",
    NAMES,
    "DISTRIBUTION",
    f"{SPELLINGS} With --classes, one for each class in their order, or one for all.",
)


GOAL = "Goal"

LOADS = Option(
    "--load",
    NUMBERS,
    "LIST",
    "Users per station per slot: 0.3 or 0.1,0.2 or start:stop:step.",
    default="past the peak",
    renamed="loads",
)
USERS = Option("--users", NUMBERS, "LIST", "Users per frame, in place of --load.")
UPDATE_RATES = Option(
    "--update-rate",
    NUMBERS,
    "LIST",
    "With --population, in place of --load: a device's probability of a new reading in a slot.",
    renamed="update_rates",
)
TARGETS = Option(
    "--target-plr",
    NUMBERS,
    "LIST",
    "Loss rates at which to find the largest load.",
    default=",".join(map(str, DEFAULT_TARGETS)),
)
CLASSES = Option(
    "--classes", TEXT, "LIST", "Classes of users with their shares: alarms=0.1,meters=0.9."
)
AT_PLR = Option("--at-plr", NUMBER, "PLR", "Take the threshold at this predicted loss rate.")
GRID_POINTS = Option("--grid-points", WHOLE, "J", "Use the paper's grid test on J points.")


NETWORK = "Network (one of --delta, --radius and --single-station; fading needs none)"

COVERAGE = [
    Option("--delta", NUMBER, "D", "Mean number of stations that hear a user."),
    Option("--radius", QUANTITY, "R", "Range of a station, as a share of the square's side."),
    Option("--stations", WHOLE, "N", "Base stations.", DEFAULT_STATIONS),
    Option("--single-station", SWITCH, "", "One station that hears everyone."),
]
SLOTS = Option("--slots", WHOLE, "N", "Slots per frame.", DEFAULT_SLOTS)
CARRIERS = Option(
    "--carriers", WHOLE, "C", "Split the slots into C carriers; a user sends on one at a time.", 1
)
BOUNDARY = Option("--boundary", WORD, "NAME", "square or torus.", "square")
POPULATION = Option(
    "--population", WHOLE, "N", "Or N devices, each of which sends in a frame or does not."
)
TRAFFIC = [
    Option(
        "--traffic", WORD, "NAME", "Users per frame: fixed, or poisson with that mean.", "fixed"
    ),
    POPULATION,
]
SIMULATED_NETWORK = [*COVERAGE, SLOTS, CARRIERS, BOUNDARY, *TRAFFIC]


REAL_NETWORK = "Or a real network, from files"

FILES_OF_A_NETWORK = [
    Option("--sites", NAMES, "FILE", "Station list, or several; then --radius 1.5km or 1500m."),
    Option("--columns", TEXT, "LIST", "Such as lat=A,lon=B or x=A,y=B or radius=C."),
    Option("--layer", NAME, "NAME", "The layer or sheet of a list or log that has several."),
    Option("--encoding", WORD, "NAME", "Of lists and logs not in Unicode, such as cp1251."),
    Option(
        "--area",
        NAME,
        "AREA",
        "Where users are: covered, covered:2km, box, a file of polygons, or WKT.",
        "covered",
    ),
    Option("--area-layer", NAME, "NAME", "As --layer, for --area."),
    Option("--devices", NAMES, "FILE", "Or draw users from these positions. Several files add up."),
    Option("--device-columns", TEXT, "LIST", "As --columns; weight=A gives their shares."),
    Option("--device-layer", NAME, "NAME", "As --layer, for --devices."),
    Option(
        "--receptions",
        NAMES,
        "FILE",
        "Uplink log that says which stations heard each message, or a folder of logs. "
        "Several add up.",
    ),
    Option(
        "--reception-columns",
        TEXT,
        "LIST",
        "Its columns if unclear: message=A+B,station=C,rssi=D. In JSON they are dotted paths, "
        "such as station=gws.gweui.",
    ),
    Option("--min-rssi", NUMBER, "DBM", "Drop receptions weaker than this."),
    Option("--without", STATIONS, "NAMES", "These stations are down, such as G18,G20."),
    Option("--add-sites", NAMES, "FILE", "More stations, for the same users."),
    Option(
        "--cooperate",
        GROUPS,
        "NAMES",
        "One group of stations that cooperate; repeat it for more. The others decode alone.",
        "all cooperate",
    ),
]


CHANNEL_AND_DECODER = "Channel and decoder"

DECODER = Option("--decoder", WORD, "NAME", f"One of {', '.join(DECODERS)}.", DEFAULT_DECODER)
MAX_ROUNDS = Option("--max-rounds", WHOLE, "N", "Collision: rounds of decoding.", "no cap")
CHANNEL = [
    Option("--channel", WORD, "NAME", f"{' or '.join(CHANNELS)}; fading has capture.", "collision"),
    # The keywords of Collision
    Option("--erasure", NUMBER, "E", "Collision: probability that a station misses a replica.", 0),
    Option("--multipacket", WHOLE, "K", "Collision: packets that a slot can decode at once.", 1),
    # The keywords of Fading
    Option("--noise", QUANTITY, "X", "Fading: noise power, linear or as -20dB.", Fading.noise),
    Option("--snr", QUANTITY, "X", "Fading: 1 / noise, in its place, as 100 or 20dB."),
    Option("--sinr", QUANTITY, "X", "Fading: SINR threshold theta, as 2 or 3dB.", Fading.sinr),
    Option(
        "--shadowing",
        QUANTITY,
        "S",
        "Fading: log-normal sigma, as 1.8 or 8dB; 0 is Rayleigh.",
        Fading.shadowing,
    ),
    Option("--path-loss", NUMBER, "X", "Fading: path loss exponent.", Fading.path_loss),
    Option(
        "--residual",
        QUANTITY,
        "X",
        "Fading: share of power that cancelling leaves.",
        Fading.residual,
    ),
]
SIMULATED_CHANNEL = [DECODER, MAX_ROUNDS, *CHANNEL]


SEARCH = "Search"

LIMITS = [
    Option(
        "--max-degree",
        WHOLE,
        "S",
        "Largest degree.",
        f"{DEFAULT_MAX_DEGREE}, or the slots if fewer",
    ),
    Option("--degrees", SET_OF_NUMBERS, "LIST", "Allow only these degrees, such as 2,3,8."),
    Option("--max-mean-degree", NUMBER, "L", "Cap on the mean replicas per packet."),
    Option("--max-terms", WHOLE, "K", "Give weight to at most K degrees."),
    Option(
        "--resolution",
        WHOLE,
        "N",
        "Make every weight a multiple of 1/N, for a device's table of N degrees.",
    ),
]
EFFORT = [
    Option("--algorithm", WORD, "NAME", f"For nevergrad: {', '.join(ALGORITHMS)}.", ALGORITHMS[0]),
    Option("--budget", WHOLE, "N", "Most evaluations that a search may make."),
]


RUN = "Run"

PRECISION = Option(
    "--precision",
    NUMBER,
    "X",
    "Or stop at this relative half-width of the 95% intervals.",
    "0.05; for design, 0.005 of a load and 0.025 of a loss rate",
)
MAX_TIME = Option(
    "--max-time",
    NUMBER,
    "SECONDS",
    "Time cap, in a sweep for each point; inf for none.",
    "60; none with --frames",
)
SEED_AND_RESOURCES = [
    Option("--seed", WHOLE, "N", "The same seed gives the same result.", 0),
    Option("--workers", WHOLE, "N", "Threads.", "all usable cores"),
    Option("--scheduler", TEXT, "ADDRESS", "Run on a Dask cluster, such as tcp://host:8786."),
    Option("--store", TEXT, "FILE", "Save progress here; the same command again resumes."),
]
RUNNING = [
    Option("--frames", WHOLE, "N", "Simulate exactly this many frames."),
    PRECISION,
    MAX_TIME,
    *SEED_AND_RESOURCES,
]


STUDY = "Study"

SWEEP = Option(
    "--sweep",
    TEXTS,
    "NAME=VALUES",
    "Run once for each value of an option: slots=20,40,80 or delta=1:9:2. "
    "Several of these make every combination.",
)


OUTPUT = "Output"

JSON = Option("--json", SWITCH, "", "Print one JSON object instead of the table.")
CSV = Option("--csv", TEXT, "FILE", "Also write the table as CSV.")
LATEX = Option("--latex", TEXT, "FILE", "Also write the table as LaTeX, for booktabs.")
PLOT = Option("--plot", TEXT, "FILE", "Also draw a figure: .png, .pdf or .svg.")
MAP = Option("--map", TEXT, "FILE", "Also draw the loss rate across the area.")
