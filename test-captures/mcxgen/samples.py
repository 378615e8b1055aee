"""The sample captures. Each is a correct call."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Callable

from .calls import PreEstablished, group_call, private_call
from .lab import Lab
from .mbms import MbmsCall
from .mcdata import Conversation
from .mikey import Options
from .monp import OffNetworkGroupCall, OffNetworkPrivateCall
from .speech import Speech, say
from .video import VideoCall


def speech(name: str) -> Speech:
    """What "alice" or "bob" says in every sample."""
    return say(*{"alice": ("Engine one, report.", "en+f3"), "bob": ("On scene.", "en")}[name])


def _group_call(lab: Lab) -> None:
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    call = group_call(lab, group, alice, bob)
    lab.wait(0.3)
    call.request(alice)
    lab.wait(0.05)
    call.grant(alice)
    voice = speech("alice").frames
    call.talk(alice, voice[:40])
    with lab.net.meanwhile(-0.015):
        call.request(bob)
        call.queue(bob)
    call.talk(alice, voice[40:])
    call.report(alice)
    call.release(alice)
    call.grant(bob)
    call.talk(bob, speech("bob"))
    call.release(bob)
    call.idle()
    lab.wait(0.5)
    call.hang_up()


def _private_call(lab: Lab) -> None:
    lab.sip.kind = "tcp"
    alice, bob = lab.users("alice", "bob")
    for user in (alice, bob):
        lab.register(user, Options(hidden=True))
    call = private_call(lab, alice, bob, options=Options(cs_ids=(0, 1), to_self=True))
    for user in (alice, bob):
        lab.wait(0.3)
        call.burst(user, speech(user.name))
    call.hang_up()


def _pre_established(lab: Lab) -> None:
    alice, bob = lab.users("alice", "bob")
    for user in (alice, bob):
        lab.register(user)
    sessions = PreEstablished(lab, alice, bob)
    lab.wait(2)
    sessions.connect_private(alice, bob)
    for user in (alice, bob):
        lab.wait(0.3)
        sessions.burst(user, speech(user.name))
    sessions.disconnect()
    lab.wait(1)
    sessions.hang_up(alice, bob)


def _off_network(lab: Lab) -> None:
    alice, bob, group = lab.party("alice"), lab.party("bob"), lab.group()
    for user in (alice, bob):
        lab.deliver(group, user)
    lab.wait(60)
    call = OffNetworkGroupCall(lab, group, alice, bob)
    for user in (alice, bob):
        lab.wait(0.3)
        call.burst(user, speech(user.name))
    lab.wait(5)
    private = OffNetworkPrivateCall(lab, alice, bob)
    private.grant(alice, alice)
    private.talk(alice, speech("alice"))
    private.release(alice)
    lab.wait(0.3)
    private.burst(bob, speech("bob"))
    private.hang_up()


def _mbms(lab: Lab) -> None:
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    call = MbmsCall(lab, group, alice, bob)
    for user in (alice, bob):
        lab.wait(0.3)
        call.burst(user, speech(user.name))
    call.unmap()
    call.hang_up()


def _mcvideo(lab: Lab) -> None:
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    call = VideoCall(lab, group, alice, bob)
    lab.wait(0.3)
    call.transmit(alice, speech("alice").frames)
    call.hang_up()


def _mcdata(lab: Lab) -> None:
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    conversation = Conversation(lab)
    conversation.to_group(alice, group, "Road closed at the bridge", bob)
    lab.wait(2)
    conversation.to_user(bob, alice, "Taking the north route")
    conversation.confirm(alice, bob)
    lab.wait(2)
    conversation.off_network(bob, group, "No coverage in the tunnel")


SAMPLES: dict[str, Callable[[Lab], None]] = {
    "group-call": _group_call, "private-call": _private_call, "pre-established": _pre_established,
    "off-network": _off_network, "mbms": _mbms, "mcvideo": _mcvideo, "mcdata": _mcdata}


def make(name: str) -> Lab:
    lab = Lab(name)
    SAMPLES[name](lab)
    return lab
