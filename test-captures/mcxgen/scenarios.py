"""For each file in scenarios/, a capture that passes it and one that fails."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Callable
from pathlib import Path

from . import bodies, capture
from .calls import Call, group_call, private_call
from .lab import Lab
from .mcdata import Conversation
from .procedures import Procedures


class Cast:
    """Alice is A, Bob is B, and fire-1 the group. Both have signed in."""

    def __init__(self, name: str, passes: bool) -> None:
        self.lab, self.passes = Lab(name, encapsulate=False), passes
        (self.alice, self.bob), self.group = self.lab.users("alice", "bob"), self.lab.group()
        self.procedures = Procedures(self.lab)
        if name != "sign-in":
            self.lab.sign_in(self.group, self.alice, self.bob)

    def call(self) -> Call:
        call = group_call(self.lab, self.group, self.alice, self.bob)
        self.lab.wait(0.6)
        return call

    def contest(self) -> Call:
        """Bob asks for the floor while Alice talks."""
        call = self.call()
        call.request(self.alice)
        call.grant(self.alice)
        call.talk(self.alice)
        call.request(self.bob, priority=200)
        return call

    def hand_over(self, call: Call) -> None:
        call.release(self.alice)
        if self.passes:
            call.grant(self.bob)
            call.talk(self.bob)
            call.release(self.bob)
        call.idle()
        call.hang_up()


def _sign_in(cast: Cast) -> None:
    cast.procedures.sign_in(cast.alice, *((200, 0) if cast.passes else (403, 101)))


def _affiliation(cast: Cast, confirmed: bool | None = None) -> None:
    cast.procedures.subscribe(cast.alice)
    cast.procedures.publish(cast.alice, cast.group.uri)
    cast.procedures.notify(cast.alice, {cast.group.uri: "affiliating"})
    cast.procedures.notify(cast.alice, {cast.group.uri: "affiliated"} if confirmed or cast.passes else {})


def _de_affiliation(cast: Cast) -> None:
    _affiliation(cast, confirmed=True)
    cast.procedures.publish(cast.alice)
    cast.procedures.notify(cast.alice, {} if cast.passes else {cast.group.uri: "affiliated"})


def _prearranged_group_call(cast: Cast) -> None:
    call = cast.call()
    call.burst(cast.alice, access_time=0.04 if cast.passes else 0.9)
    call.hang_up()


def _chat_group_call(cast: Cast) -> None:
    call = Call(cast.lab, cast.group)
    for user in (cast.alice, cast.bob):
        call.invite(user, parts=[bodies.info(cast.lab.protector(user), "mcptt", "chat",
                                             request_uri=cast.group.uri)])
        admitted = cast.passes or user is cast.alice
        call.answer(user, 200 if admitted else 403, code=0 if admitted else 106)
    call.burst(cast.alice)
    call.hang_up()


def _private_call(cast: Cast) -> None:
    call = private_call(cast.lab, cast.alice, cast.bob)
    cast.lab.wait(0.6)
    call.burst(cast.alice)
    call.request(cast.bob)
    call.grant(cast.bob)
    call.talk(cast.bob, 20, relay=cast.passes)
    call.release(cast.bob)
    call.idle()
    cast.lab.wait(0.6)
    call.hang_up()


def _floor_queueing(cast: Cast) -> None:
    call = cast.contest()
    call.queue(cast.bob)
    cast.hand_over(call)


def _pre_emption(cast: Cast) -> None:
    call = cast.contest()
    if cast.passes:
        call.revoke(cast.alice)
    else:
        call.deny(cast.bob)
    cast.hand_over(call)


def _emergency_upgrade(cast: Cast) -> None:
    call = cast.call()
    cast.procedures.upgrade(call, cast.alice, status=200 if cast.passes else 403)
    call.burst(cast.alice)
    if cast.passes:
        cast.procedures.upgrade(call, cast.alice, value=False)
    call.hang_up()


def _emergency_alert(cast: Cast) -> None:
    cast.procedures.alert(cast.alice, cast.group, *[cast.bob] * cast.passes)


def _short_data(cast: Cast) -> None:
    Conversation(cast.lab).to_group(cast.alice, cast.group, "Road closed", *[cast.bob] * cast.passes)


SCENARIOS: dict[str, Callable[[Cast], None]] = {
    "sign-in": _sign_in, "affiliation": _affiliation, "de-affiliation": _de_affiliation,
    "prearranged-group-call": _prearranged_group_call, "chat-group-call": _chat_group_call,
    "private-call": _private_call, "floor-queueing": _floor_queueing, "pre-emption": _pre_emption,
    "emergency-upgrade": _emergency_upgrade, "emergency-alert": _emergency_alert, "short-data": _short_data}


def save_all(folder: Path) -> None:
    """NAME-passes.pcap, NAME-fails.pcap, and one key table for all."""
    folder.mkdir(parents=True, exist_ok=True)
    rows: dict[str, None] = {}
    for name, act in SCENARIOS.items():
        for passes in (True, False):
            cast = Cast(name, passes)
            act(cast)
            capture.write_pcap(folder / f"{name}-{'passes' if passes else 'fails'}.pcap", cast.lab.frames)
            rows.update(dict.fromkeys(cast.lab.key_table().splitlines(True)))
    (folder / "keys.txt").write_text("# Synthetic keys: type, key ID, key, RAND\n" + "".join(rows), "utf-8")
