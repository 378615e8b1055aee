"""Time and memory of the plugin and of mcx-check, as ratios to stock tshark; see docs/performance.md."""
# SPDX-License-Identifier: GPL-2.0-or-later
import argparse
import os
import sys
import tempfile
from pathlib import Path

import workloads
from measuring import TWO_PASSES, Report, check, made, matching, output_of, plugin, require, stock

ALL_CORES = sorted(os.sched_getaffinity(0))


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


def reports_in(folder):
    return [word for kind in ("json", "junit", "html") for word in (f"--{kind}", Path(folder, kind))]


def many_calls(report, _):
    for title, signs_in in (("calls", False), ("calls with sign-ins", True)):
        few, many = (made(workloads.calls, count, signs_in) for count in (200, 2_000))
        require("200 calls worked" in output_of(check(few)), "each call is judged")
        with tempfile.TemporaryDirectory() as out:
            peer, small, large, reported = report.measure(stock(many) + TWO_PASSES, check(few), check(many),
                                                          check(many, *reports_in(out)))
        report.time_ratio(f"mcx-check, 2,000 {title}: time", large, peer, 2.5)
        report.time_ratio("  with three reports", reported, peer, None)
        report.time_ratio("  against 200: time", large, small, 11)
        report.row("  against 200: memory", large[0].memory / small[0].memory, 11,
                   f"{large[0].memory >> 20} MiB against {small[0].memory >> 20} MiB")


def long_calls(report, packets):
    folder = made(workloads.talkers, packets // 5, True)
    with tempfile.TemporaryDirectory() as out:
        exports = [word for kind in ("audio", "decrypted", "export-keys", "data")
                   for word in (f"--{kind}", Path(out, kind))]
        peer, reported, exported = report.measure(plugin(folder) + TWO_PASSES,
                                                  check(folder, *reports_in(out)),
                                                  check(folder, *exports))
        waits = report.wait_for((plugin(folder) + TWO_PASSES, ALL_CORES),
                                (check(folder, *exports), ALL_CORES))
        require(len(list(Path(out, "audio").iterdir())) >= 200, "each talker is heard")
    report.time_ratio("mcx-check, long calls, three reports: time", reported, peer, 1.5)
    report.time_ratio("mcx-check, long calls, all exports: wall", *reversed(waits), 3)
    report.time_ratio("  time", exported, peer, None)


def key_sets(report, _):
    few, many = (made(workloads.key_sets, count) for count in (100, 1_000))
    require(matching(plugin(few), "mcx.mikey.signature_ok == 1 && !mcx.finding") == 100 * workloads.ROUNDS,
            "each message opens")
    for title, options, target in (("two passes", TWO_PASSES, 1.2), ("one pass", [], None)):
        small, large, small_closed, large_closed = report.measure(
            *(plugin(folder, keys) + options for keys in ("keys.txt", None) for folder in (few, many)))
        # What the same run costs without keys is tshark's start, and no part of a message's cost.
        each = [(run[0].seconds - closed[0].seconds) / (count * workloads.ROUNDS)
                for run, closed, count in ((small, small_closed, 100), (large, large_closed, 1_000))]
        report.row(f"A message, 1,000 key sets against 100, {title}", each[1] / each[0], target,
                   f"{each[1] * 1e3:.1f} ms against {each[0] * 1e3:.1f} ms")
        report.row("  extra MB of memory", (large[0].memory - large_closed[0].memory) / 1e6, 100, "")


def cores(report, _):
    require(len(ALL_CORES) >= 2, "there are two cores")
    for title, folder in (("GMKs to 1,000 users", made(workloads.key_sets, 1_000)),
                          ("2,000 sign-ins", made(workloads.i_messages, 2_000))):
        one, both = report.wait_for(*((plugin(folder) + TWO_PASSES, ALL_CORES[:count]) for count in (1, 2)))
        report.time_ratio(f"{title}, two cores against one: wall", both, one, 0.65)


def device_log(report, _):
    for title, where in (("beside their IDs", "named"), ("anywhere", "anywhere")):
        folder = made(workloads.device_log, where)
        command = check(folder, "--log", folder / "device.log")
        require("PASSED: No errors or warnings; 50 calls worked" in output_of(command), "each GMK is found")
        [[cost, *_]] = report.measure(command)
        report.row(f"100 MB of log, 50 GMKs {title}: seconds", cost.seconds, 30, "")
        report.row("  MB of memory", cost.memory / 1e6, 200, "with tshark's own")


def log_without_keys(report, _):
    """The longest that a search can take."""
    folder = made(workloads.device_log, "nowhere", 200)
    command = [*plugin(folder), "-o", f"mcx.log_file:{folder / 'device.log'}"]
    require("has reached its limit" in output_of(command), "the search reaches its limit")
    [[cost, *_]] = report.measure(command)
    report.row("100 MB of log, 200 GMKs not in it: seconds", cost.seconds, None, "")


def main():
    usual = {"protected": protected_traffic, "other": other_traffic, "signalling": other_signalling,
             "growth": growth, "calls": many_calls, "long": long_calls}
    parts = usual | {"key-sets": key_sets, "cores": cores, "log": device_log, "log-limit": log_without_keys}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--all", action="store_true", help="also the parts on key sets, cores and logs")
    parser.add_argument("--packets", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    require("mcx.so" not in output_of(["tshark", "-G", "plugins"]), "stock tshark has no mcx installed")

    report = Report(options.rounds)
    for name in options.only or (parts if options.all else usual):
        parts[name](report, options.packets)
    return 1 if report.missed else 0


if __name__ == "__main__":
    sys.exit(main())
