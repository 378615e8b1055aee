"""mcx-decode: one pasted message in, the plugin's tree out."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
import subprocess
import textwrap

import pytest
from checking import Scene
from harness import BUILD, ENVIRONMENT, ROOT, run
from mcxgen import (Conversation, Lab, OffNetworkGroupCall, OffNetworkPrivateCall, Options, Purpose, Style,
                    control, mcdata, sdp)

DECODE = BUILD / "mcx-decode"
ACCEPTED = "Give one I_MESSAGE, control message, SRTP or SRTCP packet, MONP or MCData message"
TAKEN = control.TAKEN(granted_party="sip:alice@example.org", sequence=7).encode(0xfbfffe01)


def decode(*arguments, status=0, **options):
    done = run(DECODE, *arguments, **options)
    assert done.returncode == status, done.stdout + done.stderr
    if status != 2:
        assert done.stderr == ""
    return done


def udp_payload(frame):
    return frame.packet[28:]


def b64(octets):
    return base64.b64encode(octets).decode()


class Messages(Scene):
    """One of each kind, and the files that open them."""

    def __init__(self, folder):
        super().__init__(Lab())
        lab, alice, bob = self.lab, self.alice, self.bob
        self.speech, self.request = self.call.burst(alice)[0], self.call.request(bob)
        self.report = self.call.report(bob)
        pck = lab.key(Purpose.PCK)
        self.i_message = lab.i_message(pck, alice, bob)
        self.forged = lab.i_message(pck, alice, bob, Options(bad_signature=True))
        self.offer = self.call.sdp.describe(lab.ports(alice.address), mikey=self.i_message).content.decode()
        start = len(lab.frames)
        OffNetworkGroupCall(lab, self.group, alice, bob)
        OffNetworkPrivateCall(lab, alice, bob)
        self.monp = [udp_payload(frame) for frame in lab.frames[start:]]
        saved = lab.save(folder)
        self.table, self.kms = saved.keys, saved.kms


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    return Messages(tmp_path_factory.mktemp("decode"))


def test_i_message_with_and_without_keys(messages):
    text, key = b64(messages.i_message.wire), messages.i_message.key
    closed, opened = decode(text).stdout, decode("--keys", messages.kms, text).stdout
    for tree in (closed, opened):
        assert tree.startswith("MIKEY-SAKKE I_MESSAGE: PCK from sip:alice@example.org to sip:bob@example.org")
        assert f"RAND: {key.rand.hex()}" in tree
    assert "Signature verifies" not in closed
    assert "Signature verifies: True" in opened and "Finding" not in opened
    assert key.secret.hex() not in opened


def test_bad_signature_is_an_error(messages):
    assert "mikey.bad_signature" in decode("-k", messages.kms, b64(messages.forged.wire), status=1).stdout


def test_i_message_that_is_cut_short(messages):
    assert "mikey.malformed" in decode(messages.i_message.wire[:100].hex(), status=1).stdout


@pytest.mark.parametrize("form", [
    lambda line: line,
    lambda line: line.removeprefix("a="),
    lambda line: line.removeprefix("a=key-mgmt:"),
    lambda line: f'"{line}"\r\n',
    lambda line: textwrap.fill(line, 72, initial_indent="> ", subsequent_indent="> ", break_on_hyphens=False),
], ids=["whole", "attribute", "value", "quoted", "mailed"])
def test_key_line_of_sdp(messages, form):
    [line] = sdp.key_lines(messages.i_message)
    assert "Signature verifies: True" in decode("-k", messages.kms, input=form(line)).stdout


def test_other_sdp(messages):
    tree = decode("-k", messages.kms, input=textwrap.indent(messages.offer, "    ")).stdout
    assert "Signature verifies: True" in tree and "MIME Type: AMR-WB" in tree
    assert "mc_priority=5" in decode("a=fmtp:MCPTT mc_queueing;mc_priority=5").stdout


def dump(line_of):
    rows = [(offset, TAKEN[offset:offset + 16]) for offset in range(0, len(TAKEN), 16)]
    return "".join(line_of(offset, row, "".join(chr(c) if 32 < c < 127 else "." for c in row)) + "\n"
                   for offset, row in rows)


SPELLINGS = {
    "upper case": TAKEN.hex().upper(),
    "0x": "0x" + TAKEN.hex(),
    "spaces": TAKEN.hex(" "),
    "colons": TAKEN.hex(":"),
    "dashes": TAKEN.hex("-"),
    "array": "{ " + ", ".join(f"{octet:#04x}" for octet in TAKEN) + " };",
    "escapes": '"' + "".join(f"\\x{octet:02x}" for octet in TAKEN) + '"',
    "Wireshark": dump(lambda offset, row, text: f"{offset:04x}   {row.hex(' '):47}   {text}"),
    "xxd": dump(lambda offset, row, text: f"{offset:08x}: {row.hex(' ', -2):39}  {text}"),
    "hexdump": dump(lambda offset, row, text: f"{offset:08x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}"
                    f"  |{text}|") + f"{len(TAKEN):08x}\n",
    "base64": b64(TAKEN),
    "base64 for URLs": base64.urlsafe_b64encode(TAKEN).decode().rstrip("="),
    "base64 in lines": textwrap.fill(b64(TAKEN), 20).replace("\n", "\r\n  "),
}


@pytest.fixture(scope="module")
def taken_tree():
    return decode(TAKEN.hex()).stdout


def test_control_message(taken_tree):
    assert "MCPTT floor control: Floor Taken by sip:alice@example.org" in taken_tree
    assert "SSRC of the sender: 0xfbfffe01" in taken_tree


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_changes_nothing(taken_tree, spelling):
    assert decode(SPELLINGS[spelling]).stdout == taken_tree


def test_words_and_standard_input(taken_tree):
    assert decode(*TAKEN.hex(" ").split()).stdout == taken_tree
    assert decode("-", input=b64(TAKEN) + "\n").stdout == taken_tree
    # As Windows PowerShell writes a file.
    done = subprocess.run([DECODE], input=(b64(TAKEN) + "\r\n").encode("utf-16"), capture_output=True,
                          env=ENVIRONMENT, timeout=300)
    assert done.stdout.decode() == taken_tree


@pytest.mark.parametrize("message, name", [
    (control.GRANTED(duration=30, ack=True), "Floor Granted"),
    (control.DISCONNECT, "Disconnect"),
    (control.TRANSMISSION_REQUEST, "Transmission Request"),
])
def test_other_control_messages(message, name):
    assert f"[Message: {name}]" in decode(message.encode(1).hex()).stdout


def test_malformed_control_message_is_an_error():
    assert "control.malformed" in decode(TAKEN[:-4].hex(), status=1).stdout


@pytest.mark.parametrize("packet, shown", [("speech", "[Talker: sip:alice@example.org]"),
                                           ("request", "Floor Request, priority 5"), ("report", "Text: bob")])
def test_protected_packet(messages, packet, shown):
    frame = getattr(messages, packet)
    key, text = frame.protected.sender.key, udp_payload(frame).hex()
    opened, closed = decode("--keys", messages.table, text).stdout, decode(text).stdout
    assert shown in opened and f"Plaintext: {frame.protected.plaintext.hex()[:48]}" in opened
    assert key.secret.hex() not in opened
    assert f"with ID {key.id:08x}" in closed and "Plaintext" not in closed
    assert "frame 1" not in (opened + closed).replace(":", "")


def test_key_from_a_log(messages, tmp_path):
    key = messages.bob.csk
    (tmp_path / "log").write_text(f"stored {key.id:08x}\nkey={key.secret.hex()}\nrand={key.rand.hex()}\n")
    assert "Floor Request" in decode("--log", tmp_path / "log", udp_payload(messages.request).hex()).stdout


def test_deviation_is_an_error(messages):
    frame = messages.call.talk(messages.alice, 1, Style(salt_in_front=True))[0]
    tree = decode("-k", messages.table, udp_payload(frame).hex(), status=1).stdout
    assert "deviation.salt_padding" in tree and "Plaintext" in tree


def test_damaged_packet_stays_closed(messages):
    wire = bytearray(udp_payload(messages.request))
    wire[10] ^= 1
    tree = decode("-k", messages.table, wire.hex(), status=1).stdout
    assert "srtp.auth_failed" in tree and "Plaintext" not in tree


def test_monp(messages):
    names = ["Group Call Probe", "Group Call Announcement", "Group Call Accept", "Private Call Setup Request",
             "Private Call Accept", "Private Call Accept Ack"]
    trees = [decode("-k", messages.kms, payload.hex()).stdout for payload in messages.monp]
    for tree, name in zip(trees, names, strict=True):
        assert f"Message type: {name} (" in tree
    assert "Signature verifies: True" in trees[3]


def test_mcdata(messages):
    lab, clear = messages.lab, mcdata.data_payload("Gate 4 is open")
    protected = mcdata.protected(lab, messages.group.gmk, clear)
    carried = udp_payload(Conversation(lab).off_network(messages.alice, messages.group, "Gate 4 is open"))
    for message in (clear, protected, mcdata.authenticated(lab, messages.alice, protected), carried):
        assert "Text: Gate 4 is open" in decode("-k", messages.table, b64(message)).stdout
    assert "Gate 4" not in decode(b64(protected)).stdout
    assert "Conversation" in decode(Conversation(lab).signalling().hex()).stdout


def test_text_cannot_steer_the_terminal():
    tree = decode(mcdata.data_payload("a\x1b[2J\u202eb").hex()).stdout
    assert "[2J" in tree and "\x1b" not in tree and "\u202e" not in tree


@pytest.mark.parametrize("text", [
    "", " \n", "hello", "deadbeef", "80", "80cc0", "a=key-mgmt:mikey AAAA", "\0\1\2", "é",
    "INVITE sip:bob@example.org SIP/2.0",
    "the letters of a long sentence are all in the alphabet of base64 and so they decode to octets",
    "80 00 0001 000000a0 00000001" + " ff" * 160,
    "a" + " " * 1000000 + "b", "a=" + " " * 250000 + "key-mgmt",
], ids=lambda text: ascii(text[:20]))
def test_what_is_no_message(text):
    done = decode(input=text, status=2)
    assert done.stdout == "" and ACCEPTED in done.stderr


@pytest.mark.parametrize("arguments, text, reason", [
    (["--kees"], "", "Unknown option --kees"),
    (["--keys", "absent"], TAKEN.hex(), "Cannot read the keys absent"),
    (["--tshark", "./absent"], TAKEN.hex(), "Cannot run ./absent"),
    ([], "80" * 300000, "over 255 KiB"),
    ([], " " * 2000000, "over 1 MiB"),
], ids=["option", "keys", "tshark", "message", "text"])
def test_failed_run(tmp_path, arguments, text, reason):
    done = decode(*arguments, input=text, status=2, env={**ENVIRONMENT, "TMPDIR": str(tmp_path)})
    assert reason in done.stderr and list(tmp_path.iterdir()) == []


def test_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run([DECODE, TAKEN.hex()], stdout=full, stderr=subprocess.PIPE, env=ENVIRONMENT)
    assert done.returncode == 2 and b"Cannot write to the standard output" in done.stderr


def test_manual_names_every_option():
    manual = (ROOT / "tools/decode/mcx-decode.1").read_text().replace("\\-", "-")
    options = {word.split("=")[0] for word in decode("--help").stdout.split() if word.startswith("--")}
    assert "--keys" in options and {option for option in options if option not in manual} == set()
    assert decode("--version").stdout.startswith("mcx-decode 0.")
