"""Characters that reorder or break a line are shown escaped, wherever text from a capture goes."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from checking import check_lab
from harness import tshark
from mcxgen import Lab, group_call


@pytest.mark.parametrize("character", ["\u202e", "\u2028", "\u2066", "\x85"], ids=ascii)
def test_in_a_uri(tmp_path, character):
    lab = Lab(encapsulate=False)
    alice, bob = lab.user("alice", f"sip:al{character}ice@example.org"), lab.user("bob")
    group = lab.group(f"fi{character}re")
    lab.sign_in(group, alice, bob)
    group_call(lab, group, alice, bob).burst(alice)
    table = "".join(key.row() + "\n" for key in lab.keys)
    done = check_lab(lab, tmp_path, "--export-keys", tmp_path / "out.txt", table=table).expect(0)
    summaries = tshark(tmp_path / "capture.pcap", "-2", "-Y", "!sip", keys=tmp_path / "keys.txt").stdout
    escaped = "".join(f"\\x{octet:02x}" for octet in character.encode())
    for text in (summaries, done.stdout, done.html):
        assert character not in text and f"al{escaped}ice" in text
    assert character not in (tmp_path / "out.txt").read_text()
    check_lab(lab, tmp_path, table=(tmp_path / "out.txt").read_text()).expect(0)
