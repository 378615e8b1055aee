"""The committed samples are what the generator writes, and each opens in full without a warning."""
# SPDX-License-Identifier: GPL-2.0-or-later
from functools import cache

import pytest
from harness import SAMPLES, column, tshark
from mcxgen import samples
from scenes import Seen

made = cache(samples.make)
each_sample = pytest.mark.parametrize("name", samples.SAMPLES)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The samples as written here. Another release of espeak-ng speaks a little differently."""
    return cache(lambda name: made(name).save(tmp_path_factory.mktemp(name)))


@each_sample
def test_the_committed_keys_and_signalling_are_current(name, written):
    saved = written(name)
    for path in (saved.keys, *saved.kms.iterdir()):
        committed = SAMPLES / name / path.relative_to(saved.keys.parent)
        assert [line for line in path.read_text().splitlines() if "<Time>" not in line] == [
            line for line in committed.read_text().splitlines() if "<Time>" not in line]
    capture = (SAMPLES / name / "capture.pcap").read_bytes()
    assert all(frame.packet in capture for frame in made(name).frames[:12])
    assert len(capture) < 100_000


@each_sample
@pytest.mark.parametrize("keys", ["keys.txt", "kms"])
def test_a_sample_opens_in_full(name, keys, passes, written):
    saved, frames = written(name), made(name).frames
    seen = Seen(saved.capture, saved.capture.parent / keys, *passes)
    seen.assert_delivered(frames, by_table=keys != "kms")
    seen.assert_clean(frames, floor=True)
    if name == "mcdata":
        assert set(seen.values(frames, "mcx.data.text")) == {
            "Road closed at the bridge", "Taking the north route", "No coverage in the tunnel"}
    else:
        seen.assert_opened(frames)
    assert seen.values(frames, "mcx.xml.plaintext") == [text for frame in frames for text in frame.plaintexts]
    assert 0 not in seen.values(frames, "mcx.xml.signature_ok")
    if keys == "kms":
        assert seen.values(frames, "mcx.mikey.signature_ok") == [1 for frame in frames for _ in frame.mikey]


@each_sample
def test_wireshark_has_no_warning_about_a_committed_sample(name):
    folder = SAMPLES / name
    # Wireshark warns about each H.264 slice, which it does not decode.
    done = tshark(folder / "capture.pcap", "-q", "-z", "expert,warn,!h264", keys=folder / "kms")
    assert done.stdout.strip() == ""


@each_sample
def test_without_keys_nothing_is_an_error(name):
    assert tshark(SAMPLES / name / "capture.pcap", "-2", "-q", "-z", "expert,error").stdout.strip() == ""


def test_the_info_column_tells_the_story():
    folder = SAMPLES / "group-call"
    summaries = tshark(folder / "capture.pcap", keys=folder / "keys.txt").stdout
    for phrase in ("Floor Request", "Floor Taken by sip:alice@example.org", "Floor Idle", "PT=AMR-WB"):
        assert phrase in summaries


def test_video_reaches_the_h264_dissector():
    folder = SAMPLES / "mcvideo"
    assert set(column(folder / "capture.pcap", "h264.nal_unit_hdr", keys=folder / "kms")) == {"1", "5", "7",
                                                                                              "8"}
