"""One made-up log, and the network of plain sets that a file must equal."""

from pathlib import Path

from lambdaopt.files.logs.network import measured_network

DATA = Path(__file__).parent / "data"
LEVELS = [
    {"alder": -101, "birch": -118},
    {"birch": -97},
    {"birch": -121, "cedar": -110, "dune": -113},
    {"cedar": -104},
    {"alder": -99, "birch": -115},
    {"cedar": -122, "dune": -108},
    {"alder": -112},
    {"birch": -103, "cedar": -109},
]


def sample(name):
    return (DATA / name).read_text(encoding="utf-8")


def network(sets):
    return measured_network([set(names) for names in sets]).to_dict()
