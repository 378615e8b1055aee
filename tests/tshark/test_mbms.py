"""MBMS from end to end: the bearer announcement, Map Group To Bearer, and what the bearer then carries."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from harness import fields
from mcxgen import Lab, MbmsCall, Purpose


@pytest.mark.parametrize("floor_key, shared_port, ipv6", [
    (Purpose.MUSIK, False, False), (Purpose.MUSIK, True, True), (Purpose.MKFC, True, False)])
def test_multicast_call(tmp_path, passes, floor_key, shared_port, ipv6):
    lab = Lab(ipv6=ipv6)
    alice, group = lab.user("alice"), lab.group()
    lab.sign_in(group, alice)
    call = MbmsCall(lab, group, alice, floor_key=floor_key, shared_port=shared_port)
    call.burst(alice, 2)
    call.unmap()
    saved = lab.save(tmp_path)
    names = ["mcx.app.message", "mcx.purpose", "amr.wb.toc.ft", "mcx.bearer.media_port", "udp.dstport",
             "mcx.finding"]
    frames = [frame for frame in fields(saved.capture, names + ["ip.dst", "ipv6.dst"], *passes,
                                        keys=saved.kms)
              if (frame["ip.dst"] + frame["ipv6.dst"])[0].startswith(("232.", "ff"))]

    assert [(frame["mcx.app.message"], int(frame["mcx.purpose"][0])) for frame in frames] == [
        (["Map Group To Bearer"], Purpose.MSCCK), (["Floor Taken"], floor_key), ([], Purpose.GMK),
        ([], Purpose.GMK),
        (["Floor Idle"], floor_key), (["Unmap Group To Bearer"], floor_key)]
    assert frames[0]["mcx.bearer.media_port"] == frames[2]["udp.dstport"]
    assert frames[2]["amr.wb.toc.ft"], "the payload type is known only from the announcement and the mapping"
    assert {name for frame in frames for name in frame["mcx.finding"]} <= {"key.cs_id_open"}
