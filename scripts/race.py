#!/usr/bin/env python3
"""Races Tailwater against interFoam and any other solver, on one thread each.

All run the same case on the same grid to the same time. They take turns, and each one's median wall time is
printed beside its answer: the front at 0.3 s for the dam break, the reservoir at 0.35 s for the sluice gate.

    scripts/race.py dam_break 256
    scripts/race.py dam_break 512 --no-interfoam --peer 'Basilisk=./dam {columns}' --checkout ../released
"""
import argparse
import csv
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import interfoam

ROOT = Path(__file__).resolve().parent.parent
PROBES = {"dam_break": "front", "sluice_gate": "reservoir"}


def timed(command, **options):
    """Runs a command, and returns its wall time and what it printed."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return time.perf_counter() - start, done.stdout


def tailwater(race, folder, frames, checkout=None):
    tank = interfoam.TANKS[race.case]
    rows = round(race.columns * tank.ys[-1] / tank.xs[-1])
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/tailwater"
    binary = checkout / "target/release/tailwater" if checkout else binary
    settings = ["--set", f"domain.cells=({race.columns},{rows})", "--set", f"output.fields={str(frames).lower()}"]
    seconds, _ = timed([binary, (checkout or ROOT) / f"cases/{race.case}.ron", "--threads", "1", "--quiet", "--out", folder, *settings])
    with open(Path(folder) / "probes.csv") as table:
        row = min(csv.DictReader(table), key=lambda row: abs(float(row["time"]) - tank.read_at))
    return seconds, float(row[PROBES[race.case]])


def interfoam_peer(race, folder):
    case = interfoam.Case(race.case, race.columns, folder)
    case.write()
    options = {"cwd": folder, "env": {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": folder}}
    timed(["blockMesh"], **options)
    seconds, _ = timed(["interFoam"], **options)
    return seconds, case.answer()


def other_peer(race, command):
    seconds, printed = timed(command.replace("{case}", race.case).replace("{columns}", str(race.columns)), shell=True)
    try:
        return seconds, float(printed.split()[-1])
    except (IndexError, ValueError):
        sys.exit(f"the last word that `{command}` prints must be its answer")


def arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", choices=interfoam.TANKS)
    parser.add_argument("columns", type=int, help="cells along the tank; a multiple of 120 for the sluice gate")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-interfoam", action="store_true")
    peer = "a ready-built solver that prints its answer last; {case} and {columns} are filled in"
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=COMMAND", help=peer)
    parser.add_argument("--checkout", type=Path, metavar="FOLDER", help="another commit of Tailwater, to build and race too")
    race = parser.parse_args()
    if race.columns % (120 if race.case == "sluice_gate" else 2):
        parser.error("the tank and the gate must lie on grid lines with this number of columns")
    if race.rounds < 1 or not all("=" in peer for peer in race.peer):
        parser.error("give at least one round, and each peer as NAME=COMMAND")
    if not race.no_interfoam and not shutil.which("interFoam"):
        parser.error("interFoam is not installed: on Debian or Ubuntu run `apt-get install openfoam`, or pass --no-interfoam")
    return race


def main():
    race = arguments()
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    entrants = {
        "Tailwater": lambda folder: tailwater(race, folder, frames=False),
        "Tailwater, with frames": lambda folder: tailwater(race, folder, frames=True),
    }
    if race.checkout:
        subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=race.checkout, check=True)
        entrants["The checkout"] = lambda folder: tailwater(race, folder, False, race.checkout)
        entrants["The checkout, frames"] = lambda folder: tailwater(race, folder, True, race.checkout)
    if not race.no_interfoam:
        entrants["interFoam"] = lambda folder: interfoam_peer(race, folder)
    for name, command in (peer.split("=", 1) for peer in race.peer):
        entrants[name] = lambda _, command=command: other_peer(race, command)

    results = {name: [] for name in entrants}
    for _ in range(race.rounds):
        for name, run in entrants.items():
            with tempfile.TemporaryDirectory() as folder:
                results[name].append(run(folder))
    medians = {name: statistics.median(seconds for seconds, _ in runs) for name, runs in results.items()}
    print(f"{race.case}, {race.columns} columns, median of {race.rounds}")
    print(f"{'':<24}{'seconds':>9}{'ratio':>8}{PROBES[race.case]:>11}")
    for name, seconds in medians.items():
        print(f"{name:<24}{seconds:9.2f}{seconds / medians['Tailwater']:8.2f}{results[name][0][1]:11.4f}")


main()
