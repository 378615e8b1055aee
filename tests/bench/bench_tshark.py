"""Time and memory of the plugin, as ratios to stock tshark; see docs/performance.md."""
# SPDX-License-Identifier: GPL-2.0-or-later
import argparse
import os
import signal
import subprocess
import sys
import time
from typing import NamedTuple

import workloads
from harness import BUILD, ENVIRONMENT

FOLDER = BUILD / "bench"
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


def in_turns(commands):
    """The commands take short turns on one core, so that whatever else slows the machine slows them alike.

    A turn is long enough that refilling the cache after it does not count.
    """
    core, running, costs = {max(os.sched_getaffinity(0))}, {}, [None] * len(commands)
    for place, command in enumerate(commands):
        running[place] = os.posix_spawnp(command[0], command, ENVIRONMENT, file_actions=SILENCE)
        os.sched_setaffinity(running[place], core)
        os.kill(running[place], signal.SIGSTOP)
    while running:
        for place, pid in list(running.items()):
            os.kill(pid, signal.SIGCONT)
            time.sleep(TURN_SECONDS)
            os.kill(pid, signal.SIGSTOP)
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


def protected_traffic(report, packets):
    clear, protected = (made(workloads.talkers, packets, sealed) for sealed in (False, True))
    require(matching(stock(clear), "amr.wb.cmr") > 15_000, "stock tshark dissects the clear capture")
    require(matching(plugin(protected), "mcx.talker && amr.wb.cmr") > 15_000, "the plugin decrypts")
    require(matching(plugin(protected, "wrong.txt"), "mcx.finding.srtp.auth_failed") > 15_000,
            "wrong keys fail")
    peer, right, wrong, none = report.measure(stock(clear), plugin(protected), plugin(protected, "wrong.txt"),
                                              plugin(protected, None))
    report.time_ratio("Protected, with keys: time", right, peer, 1.35)
    report.row("Protected, with keys: extra bytes a packet", (right[0].memory - peer[0].memory) / packets, 64,
               f"{right[0].memory >> 20} MiB against {peer[0].memory >> 20} MiB")
    report.time_ratio("Protected, wrong keys: time", wrong, peer, 1.6)
    report.time_ratio("Protected, no keys: time", none, peer, 1.6)


def other_traffic(report, packets):
    folder = made(workloads.bystanders, packets)
    require(matching(plugin(folder), "mcx") == 0, "nothing is claimed")
    peer, ours = report.measure(stock(folder), plugin(folder))
    report.time_ratio("Other traffic, 10,000 keys: time", ours, peer, 1.10)


def other_signalling(report, packets):
    folder = made(workloads.signalling, packets // 50)
    require(matching(plugin(folder, None), "sdp && !mcx", 1000) == 1000, "each frame has SDP of others")
    peer, ours = report.measure(stock(folder), plugin(folder, None))
    report.time_ratio("Only the SDP of other calls: time", ours, peer, None)


def growth(report, packets):
    for name, workload, size, proof in [
        ("packets", workloads.talkers, packets // 25, "mcx.plaintext"),
        ("keys", workloads.keys, 5_000, "mcx.plaintext"),
        ("users", workloads.users, 2_000, "mcx.talker"),
        ("calls", workloads.calls, 200, "mcx.call && mcx.talker"),
        ("I_MESSAGEs", workloads.i_messages, 50, "mcx.xml.plaintext && mcx.mikey.signature_ok == 1"),
    ]:
        small, large = made(workload, size), made(workload, 10 * size)
        require(matching(plugin(small), proof) >= 50, proof)
        before, after = report.measure(plugin(small), plugin(large))
        report.time_ratio(f"{10 * size:,} {name} against {size:,}: time", after, before, 11)


def main():
    parts = {"protected": protected_traffic, "other": other_traffic, "signalling": other_signalling,
             "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--packets", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    listed = subprocess.run(["tshark", "-G", "plugins"], env=ENVIRONMENT, capture_output=True).stdout
    require(b"mcx.so" not in listed, "stock tshark has no mcx installed")

    report = Report(options.rounds)
    for name in options.only or parts:
        parts[name](report, options.packets)
    return 1 if report.missed else 0


if __name__ == "__main__":
    sys.exit(main())
