"""Runs commands side by side, and prints what they cost as ratios."""
# SPDX-License-Identifier: GPL-2.0-or-later
import os
import signal
import subprocess
import sys
import time
from typing import NamedTuple

from harness import BUILD, ENVIRONMENT

FOLDER = BUILD / "bench"
TWO_PASSES = ["-2", "-q", "-z", "ptype,tree"]  # -q alone dissects nothing
TURN_SECONDS = 0.02
SILENCE = [(os.POSIX_SPAWN_OPEN, output, os.devnull, os.O_WRONLY, 0) for output in (1, 2)]


class Cost(NamedTuple):
    seconds: float
    memory: int


def made(workload, *arguments):
    """Captures are kept, as they take longer to make than to read."""
    folder = FOLDER / "-".join([workload.__name__, *map(str, arguments)])
    if not (folder / "complete").exists():
        folder.mkdir(parents=True, exist_ok=True)
        workload(folder, *arguments)
        (folder / "complete").touch()
    return folder


def stock(folder):
    return ["tshark", "-n", "-r", folder / "capture.pcap"]


def plugin(folder, keys="keys.txt"):
    key_option = ["-o", f"mcx.key_file:{folder / keys}"] if keys else []
    return [BUILD / "mcx-tshark", *stock(folder)[1:], *key_option]


def check(folder, *options):
    return [BUILD / "mcx-check", folder / "capture.pcap", "--keys", folder / "keys.txt", *options]


def wall_time(command, cores):
    start = time.perf_counter()
    subprocess.run(command, env=ENVIRONMENT, capture_output=True, check=True,
                   preexec_fn=lambda: os.sched_setaffinity(0, cores))
    return Cost(time.perf_counter() - start, 0)


def output_of(command):
    return subprocess.run(command, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8").stdout


def in_turns(commands):
    """The commands take short turns on one core, so that whatever else slows the machine slows them alike.

    A turn is long enough that refilling the cache after it does not count. The time includes that of
    a command's children, and the memory is that of the largest.
    """
    core, running, costs = {max(os.sched_getaffinity(0))}, {}, [None] * len(commands)
    for place, command in enumerate(commands):
        running[place] = os.posix_spawnp(command[0], command, ENVIRONMENT, file_actions=SILENCE, setpgroup=0)
        os.sched_setaffinity(running[place], core)
        os.killpg(running[place], signal.SIGSTOP)
    while running:
        for place, pid in list(running.items()):
            os.killpg(pid, signal.SIGCONT)
            time.sleep(TURN_SECONDS)
            os.killpg(pid, signal.SIGSTOP)
            ended, status, usage = os.wait4(pid, os.WNOHANG)
            if ended:
                require(status == 0, f"{commands[place]} succeeds")
                costs[place] = Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)
                del running[place]
    return costs


def matching(command, display_filter, packets=20_000):
    done = subprocess.run([*command, "-c", str(packets), "-Y", display_filter], env=ENVIRONMENT,
                          capture_output=True, check=True)
    return done.stdout.count(b"\n")


def require(holds, what):
    """A run that does not do the work would look fast."""
    if not holds:
        sys.exit(f"The benchmark does not measure what it should: {what}")


class Report:
    def __init__(self, rounds):
        self.rounds, self.missed = rounds, 0

    def measure(self, *commands):
        """For each command, its costs in each round."""
        return list(zip(*(in_turns(commands) for _ in range(self.rounds))))

    def wait_for(self, *runs):
        """The same by the wall clock, one after another. A run is a command and its cores."""
        return list(zip(*([wall_time(*run) for run in runs] for _ in range(self.rounds))))

    def row(self, title, value, target, detail):
        """A figure whose target is None is only shown."""
        missed = target is not None and value > target
        verdict = "" if target is None else f"at most {target:<5} {'MISSED' if missed else 'met'}"
        self.missed += missed
        print(f"{title:52} {value:7.3f}  {verdict:20}  {detail}", flush=True)

    def time_ratio(self, title, ours, peer, target):
        ratios = sorted(mine.seconds / theirs.seconds for mine, theirs in zip(ours, peer))
        detail = f"{ratios[0]:.2f} to {ratios[-1]:.2f}; the peer took {peer[0].seconds:.1f} s"
        self.row(title, ratios[len(ratios) // 2], target, detail)
