"""Writes the sample captures: python3 -m mcxgen [--into FOLDER] [NAME...]"""
# SPDX-License-Identifier: GPL-2.0-or-later
import argparse
from pathlib import Path

from .samples import SAMPLES, make


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m mcxgen", description="Writes the sample captures.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(SAMPLES)}; all by default")
    parser.add_argument("--into", type=Path, default=Path(__file__).resolve().parents[1], metavar="FOLDER")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(SAMPLES):
        parser.error(f"there is no sample named {name}")
    try:
        for name in arguments.names or SAMPLES:
            print(make(name).save(arguments.into / name).capture)
    except OSError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
