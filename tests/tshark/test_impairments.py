"""Correct calls under random impairments blame nobody, and planted faults are found in spite of loss.

MCX_RUNS sets the calls for each kind, and MCX_SEED the first seed. With -s the figures are printed.
"""
# SPDX-License-Identifier: GPL-2.0-or-later
import bisect
import os
from dataclasses import replace
from datetime import datetime
from ipaddress import ip_address
from random import Random

import pytest
from checking import Checked
from mcxgen import Lab, Procedures, Style, capture, control, group_call, impairments, network

RUNS, SEED = int(os.environ.get("MCX_RUNS", "20")), int(os.environ.get("MCX_SEED", "1"))
PACKETS, SPACING = 25, 1000


class Run:
    """Three users sign in and affiliate, and start a group call."""

    def __init__(self, number, kind):
        self.seed = f"{kind} {SEED + number}"
        self.lab = lab = Lab(self.seed, encapsulate=False, site=number + 1,
                             start=network.START + SPACING * number)
        self.random = Random(self.seed)
        self.users, self.group = lab.users("alice", "bob", "carol"), lab.group()
        self.procedures = Procedures(lab)
        lab.sign_in(self.group, *self.users)
        for user in self.users:
            self.procedures.subscribe(user)
            self.procedures.publish(user, self.group.uri)
            self.procedures.notify(user, {self.group.uri: "affiliated"})
        lab.wait(1)
        self.call = group_call(lab, self.group, *self.users)

    def pause(self):
        self.lab.wait(self.random.uniform(0.7, 2))

    def take(self, user, **options):
        self.call.request(user)
        self.lab.wait(self.random.uniform(0.02, 0.15))
        self.call.grant(user, **options)
        self.lab.wait(0.07)

    def give_back(self, user):
        self.lab.wait(0.07)
        self.call.release(user)
        self.call.idle()

    def finish(self):
        self.lab.wait(5)
        self.call.idle()  # T7. A loss shows only if another message follows it.
        self.call.hang_up()
        self.lab.wait(40)
        self.lab.register(self.users[0])
        impairments.number_packets(self.lab)


def plain(run, user, _):
    run.take(user)
    run.call.talk(user, PACKETS)
    run.give_back(user)


def long_one(run, user, _):
    run.take(user, duration=1)
    run.call.talk(user, 60)
    run.call.revoke(user, 2)
    run.call.talk(user, 5)
    run.give_back(user)


def acknowledged(run, user, _):
    run.take(user, ack=True)
    run.call.acknowledge(user, control.GRANTED)
    run.call.talk(user, PACKETS)
    run.give_back(user)


def grant_lost_behind_the_tap(run, user, _):
    run.take(user)
    run.lab.wait(1)
    run.call.request(user)
    run.call.tell(user, control.GRANTED(duration=30))
    run.lab.wait(0.07)
    run.call.talk(user, PACKETS)
    run.give_back(user)


def contested(answer):
    def act(run, user, other):
        run.take(user)
        run.call.talk(user, 10)
        run.call.request(other)
        getattr(run.call, answer)(other)
        run.call.talk(user, 15)
        run.lab.wait(0.07)
        run.call.release(user)
        if answer == "deny":
            run.call.idle()
            return
        run.call.grant(other)
        run.lab.wait(0.07)
        run.call.talk(other, PACKETS)
        run.give_back(other)
    return act


def pre_empted(run, user, other):
    run.take(user)
    run.call.talk(user, PACKETS)
    run.call.request(other, 200)
    run.call.revoke(user)
    run.lab.wait(0.07)
    run.call.release(user)
    run.call.grant(other)
    run.lab.wait(0.07)
    run.call.talk(other, PACKETS)
    run.give_back(other)


CORRECT = [plain, long_one, acknowledged, grant_lost_behind_the_tap, contested("deny"), contested("queue"),
           pre_empted]
IMPAIRMENTS = {
    "none": [], "loss-2": [impairments.loss(0.02)], "loss-10": [impairments.loss(0.1)],
    "loss-30": [impairments.loss(0.3)], "gap": [impairments.gap], "cut-ends": [impairments.cut_ends],
    "duplicates": [impairments.duplicates], "jitter": [impairments.jitter],
    "two-taps": [impairments.two_taps],
    "split-taps": [impairments.split_taps], "one-direction": [impairments.one_direction],
    "all": [impairments.jitter, impairments.loss(0.05), impairments.duplicates, impairments.gap,
            impairments.two_taps],
}


def findings_of(runs, folder):
    """Checks all in one capture, and returns the findings of each."""
    capture.write_pcapng(folder / "all.pcapng", [frame for run in runs for frame in run.lab.frames])
    (folder / "keys.txt").write_text("".join(run.lab.key_table() for run in runs))
    starts = [network.START + SPACING * number - 10 for number in range(len(runs))]
    found = [[] for _ in runs]
    report = Checked(folder / "all.pcapng", "--keys", folder / "keys.txt").json
    assert len(report["calls"]) >= len(runs)
    for finding in report["findings"]:
        time = datetime.fromisoformat(finding["first"]["time"].replace("Z", "+00:00")).timestamp()
        found[bisect.bisect(starts, time) - 1].append(finding)
    return found


def is_excused(finding):
    """Loss is reported, and so is an answer that a gap has swallowed, but neither is laid on anybody."""
    return (finding["id"], finding["side"]) in {("media.loss", "network"), ("media.loss", "capture"),
                                                ("procedure.unanswered", None)}


@pytest.mark.parametrize("kind", IMPAIRMENTS)
def test_correct_calls_blame_nobody(kind, tmp_path):
    runs = [Run(number, kind) for number in range(RUNS)]
    for run in runs:
        for _ in range(5):
            run.pause()
            run.random.choice(CORRECT)(run, *run.random.sample(run.users, 2))
        run.finish()
        for impair in IMPAIRMENTS[kind]:
            impair(run.lab, run.random)
    blamed = [f"{run.seed}: {finding['id']} in {finding['first']['frame']}: {finding['text']}"
              for run, found in zip(runs, findings_of(runs, tmp_path)) for finding in found
              if finding["severity"] != "note" and (kind == "none" or not is_excused(finding))]
    print(f"\n{kind}: {len(blamed)} false findings in {RUNS} calls")
    assert not blamed, "\n".join(blamed)


def test_only_the_duplicate_of_a_grant_is_seen(tmp_path):
    run = Run(0, "late duplicate")
    user, frames = run.users[0], run.lab.frames
    request = run.call.request(user)
    grant = run.call.grant(user, ack=True)
    ack = run.call.acknowledge(user, control.GRANTED)
    run.lab.wait(0.2)
    run.call.talk(user, PACKETS)
    run.give_back(user)
    run.finish()
    grant.microseconds = ack.microseconds + 50_000
    frames.append(replace(request, microseconds=request.microseconds + 150_000))
    frames.sort(key=lambda frame: frame.microseconds)
    found, = findings_of([run], tmp_path)
    assert [finding["id"] for finding in found if finding["severity"] != "note"] == []


def test_first_message_to_a_listener_is_lost(tmp_path):
    """The server then seems to count from 1, as libsrtp does, and to have left out the first Taken."""
    run = Run(0, "first taken")
    talker, listener = run.users[:2]
    run.pause()
    with run.lab.net.unseen():
        run.take(talker)
    run.call.talk(talker, 50)
    run.give_back(talker)
    run.pause()
    run.call.idle()
    with run.lab.net.unseen():
        run.call.idle()  # This loss shows, so the link is known to have some.
    run.finish()
    address = ip_address(listener.address).packed
    run.lab.frames[:] = [frame for frame in run.lab.frames if address in frame.packet[12:20]]
    found, = findings_of([run], tmp_path)
    assert [each["id"] for each in found if each["severity"] != "note" and not is_excused(each)] == []


def talks_after_release(run, user):
    plain(run, user, None)
    run.call.talk(user, 75, relay=False)


def talks_after_deny(run, user):
    run.call.request(user)
    run.call.deny(user)
    run.call.talk(user, PACKETS, relay=False)


def ignores_requests(run, user):
    for _ in range(3):
        run.call.request(user)
        run.lab.wait(1)
    run.call.release(user)
    run.call.idle()
    run.lab.wait(4)


def denies_all(run, user):
    run.call.request(user)
    run.call.deny(user, 2)


def never_acknowledges(run, user):
    run.take(user, ack=True)
    run.call.talk(user, PACKETS)
    run.give_back(user)
    run.lab.wait(4)


def stays_silent(run, user):
    run.take(user)
    run.lab.wait(2)
    run.give_back(user)


def relays_nothing(run, user):
    run.take(user)
    run.call.talk(user, PACKETS, relay=False)
    run.give_back(user)


def sends_no_taken(run, user):
    run.call.request(user)
    run.call.tell(user, control.GRANTED(duration=30))
    run.call.talk(user, PACKETS)
    run.give_back(user)


def sends_no_idle(run, user):
    run.take(user)
    run.call.talk(user, PACKETS)
    for _ in range(3):
        run.call.release(user)
        run.lab.wait(1)
    run.lab.wait(4)


def never_revokes(run, user):
    run.take(user, duration=1)
    run.call.talk(user, 170, frames_per_packet=5)
    run.give_back(user)


def names_another(run, user):
    run.call.request(user)
    run.call.tell(user, control.GRANTED(duration=30))
    run.call.announce(control.TAKEN(granted_party=run.users[1].uri, ssrc=run.call.source(user).ssrc),
                      but=user)
    run.call.talk(user, PACKETS)
    run.give_back(user)


def derives_wrongly(run, user):
    user.style = replace(Style(), roc_rate=0)
    plain(run, user, None)


# What a device does on each of its five turns.
FAULTS = {
    "after-release": (talks_after_release, "floor.media_without_grant"),
    "after-deny": (talks_after_deny, "floor.media_without_grant"),
    "ignored": (ignores_requests, "floor.no_answer"), "denied": (denies_all, "floor.never_granted"),
    "no-ack": (never_acknowledges, "floor.missing_ack"), "silent": (stays_silent, "media.silent"),
    "not-relayed": (relays_nothing, "media.not_relayed"), "no-taken": (sends_no_taken, "floor.no_taken"),
    "no-idle": (sends_no_idle, "floor.no_idle"), "overrun": (never_revokes, "floor.overrun"),
    "wrong-talker": (names_another, "floor.wrong_talker"), "no-roc": (derives_wrongly, "deviation.no_roc"),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_planted_faults_are_found_at_10_percent_loss(kind, tmp_path):
    (act, wanted), runs = FAULTS[kind], [Run(number, kind) for number in range(RUNS)]
    for run in runs:
        for _ in range(5):
            run.pause()
            act(run, run.users[0])
        run.finish()
        impairments.loss(0.1)(run.lab, run.random)
    missed = [run.seed for run, found in zip(runs, findings_of(runs, tmp_path))
              if wanted not in {finding["id"] for finding in found}]
    print(f"\n{kind}: found in {RUNS - len(missed)} of {RUNS} calls")
    assert len(missed) <= 0.05 * RUNS, missed
