"""Runs the built plugin under tshark. MCX_BUILD names the build folder."""
# SPDX-License-Identifier: GPL-2.0-or-later
import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MCX_BUILD", ROOT / "build")).resolve()
SAMPLES = ROOT / "test-captures"

# An empty profile, so that the settings of whoever runs the tests change nothing.
_PROFILE = tempfile.TemporaryDirectory(prefix="mcx-profile-")
ENVIRONMENT = {**os.environ, "WIRESHARK_CONFIG_DIR": _PROFILE.name}


def run(*command, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, encoding="utf-8",
                          errors="replace", timeout=300, **{"env": ENVIRONMENT, **options})


def tshark(capture, *arguments, keys=None):
    """The finished process, which must have run without a fault."""
    key_option = ["-o", f"mcx.key_file:{keys}"] if keys else []
    done = run(BUILD / "mcx-tshark", "-n", "-r", capture, *key_option, *arguments)
    assert done.returncode == 0, done.stderr
    assert "Dissector bug" not in done.stdout + done.stderr
    return done


@functools.cache
def is_installed():
    return "mcx" in run("tshark", "-G", "plugins").stdout


def stock_tshark(capture, *arguments):
    """The output without mcx. Wireshark 4.6 refuses to disable a protocol that it does not have."""
    without_plugin = ["--disable-protocol", "mcx"] if is_installed() else []
    done = run("tshark", "-n", "-r", capture, *without_plugin, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fields(capture, names, *arguments, keys=None):
    """For each frame, the list of values of each named field. Booleans are "1" or "0" on every release."""
    wanted = [word for name in names for word in ("-e", name)]
    output = tshark(capture, "-T", "json", *wanted, *arguments, keys=keys).stdout
    spelling = {"True": "1", "False": "0"}
    return [{name: [spelling.get(value, value) for value in frame["_source"]["layers"].get(name, [])]
             for name in names} for frame in json.loads(output)]


def column(capture, name, *arguments, keys=None):
    """All values of one field, in frame order."""
    return [value for frame in fields(capture, [name], *arguments, keys=keys) for value in frame[name]]
