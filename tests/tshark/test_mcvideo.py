"""An MCVideo call from end to end."""
# SPDX-License-Identifier: GPL-2.0-or-later
from harness import SAMPLES, column, fields, tshark

CAPTURE, KEYS = SAMPLES / "mcvideo/capture.pcap", SAMPLES / "mcvideo/kms"


def test_transmission_control(passes):
    assert column(CAPTURE, "mcx.app.message", *passes, keys=KEYS)[:9] == [
        "Transmission Request", "Transmission Granted", "Media Transmission Notification",
        "Receive Media Request",
        "Receive Media Response", "Transmission End Request", "Transmission End Response",
        "Transmission End Notify", "Transmission Idle"]


def test_video_reaches_the_h264_dissector(passes):
    frames = fields(CAPTURE, ["h264.nal_unit_hdr", "rtp.ssrc", "mcx.talker"], "-Y", "h264", *passes,
                    keys=KEYS)
    assert {frame["h264.nal_unit_hdr"][0] for frame in frames if frame["rtp.ssrc"]} == {"1", "5", "7", "8"}
    assert {ssrc for frame in frames for ssrc in frame["rtp.ssrc"]} == set(column(CAPTURE, "mcx.video.ssrc",
                                                                                  keys=KEYS))
    assert all(frame["mcx.talker"] for frame in frames if frame["rtp.ssrc"])


def test_without_keys_no_subtype_gets_a_floor_control_name():
    """The name of the APP packet is encrypted, and one subtype means three things in MCVideo."""
    summary = tshark(CAPTURE).stdout
    assert "unauthenticated" in summary and "Floor" not in summary and "probably" not in summary
