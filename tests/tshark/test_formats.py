"""Each packet is decoded as the SDP in force describes its payload type."""
# SPDX-License-Identifier: GPL-2.0-or-later
from harness import fields
from mcxgen import Lab, Media, group_call, media

EVENT_TYPE = 110  # Wireshark would take 101 for tones without any SDP


class WithTones(Media):
    def audio_lines(self, port):
        first, *others = super().audio_lines(port)
        return [f"{first} {EVENT_TYPE}", *others, f"a=rtpmap:{EVENT_TYPE} telephone-event/16000"]


def test_speech_and_tones_alternate_in_one_stream(tmp_path, passes):
    lab = Lab(encapsulate=False)
    alice = lab.user("alice")
    call = group_call(lab, lab.group(), alice, sdp=WithTones())
    source, speech, tones = call.source(alice), [], []
    for digit in (5, 7):
        speech += call.talk(alice, 3)
        source.payload_type = EVENT_TYPE
        # RFC 4733 2.3: event, volume, duration.
        tones.append(call.send_media(alice, call.protect(alice, *source.next(bytes([digit, 10, 1, 64])))))
        source.payload_type = media.AUDIO_TYPE
    saved = lab.save(tmp_path)
    rows = fields(saved.capture, ["amr.wb.toc.ft", "rtpevent.event_id"], *passes, keys=saved.keys)
    assert [rows[frame.number - 1]["amr.wb.toc.ft"] for frame in speech] == [["2"]] * 6
    assert [rows[frame.number - 1]["rtpevent.event_id"] for frame in tones] == [["5"], ["7"]]
