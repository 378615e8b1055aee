"""Writes the sample captures: python3 -m mcxgen [--into FOLDER] [NAME...]"""
# SPDX-License-Identifier: GPL-2.0-or-later
import argparse
from pathlib import Path

from . import scenarios
from .samples import SAMPLES, make


def main() -> None:
    names = [*SAMPLES, "scenarios"]
    parser = argparse.ArgumentParser(prog="python3 -m mcxgen", description="Writes the sample captures.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names)}; all by default")
    parser.add_argument("--into", type=Path, default=Path(__file__).resolve().parents[1], metavar="FOLDER")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(names):
        parser.error(f"there is no sample named {name}")
    try:
        for name in arguments.names or names:
            if name in SAMPLES:
                print(make(name).save(arguments.into / name).capture)
            else:
                scenarios.save_all(arguments.into / name)
    except OSError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
