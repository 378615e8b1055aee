"""What is over a stated limit is refused with that reason, and the rest still loads."""
# SPDX-License-Identifier: GPL-2.0-or-later
import os
from dataclasses import replace

import pytest
from checking import Scene, check_lab
from harness import fields, tshark
from mcxgen import Endpoint, Lab, Purpose, Sender, Style, bodies, control, group_call, media, mime
from mcxgen.mime import Part

FILE_SIZE, FOLDER_FILES, FOLDER_DEPTH, KEYS_FOR_ID, RANDS = 16 << 20, 20000, 4, 16, 64
MIME_DEPTH, MIME_PARTS, MIKEY_PAYLOADS = 8, 256, 64


class Burst:
    """A talk burst, and a folder for its keys."""

    def __init__(self, folder):
        self.lab = Lab(encapsulate=False)
        alice, group = self.lab.party("alice"), self.lab.group()
        self.frames = group_call(self.lab, group, alice).burst(alice, 3)
        self.gmk, self.capture, self.folder = group.gmk, self.lab.save(folder).capture, folder / "keys"
        self.folder.mkdir()

    def write(self, name, *keys):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text("".join(key.row() + "\n" for key in keys))
        return self.folder / name

    def problems(self):
        """The burst must open all the same."""
        done = tshark(self.capture, "-T", "fields", "-e", "mcx.plaintext", keys=self.folder)
        shown = done.stdout.replace(":", "").split()
        assert shown == [frame.protected.plaintext.hex() for frame in self.frames]
        assert self.gmk.secret.hex() not in done.stderr
        return [line.partition("mcx: ")[2] for line in done.stderr.splitlines() if "mcx: " in line]

    def assert_refused(self, *words):
        [problem] = self.problems()
        assert [word for word in words if word not in problem] == [], problem


@pytest.fixture
def burst(tmp_path):
    return Burst(tmp_path)


def test_size_of_a_key_file(burst):
    largest = burst.write("largest.txt", burst.gmk)
    padding = FILE_SIZE - largest.stat().st_size
    largest.write_text(("#" * 63 + "\n") * (padding // 64) + "\n" * (padding % 64) + largest.read_text())
    os.truncate(burst.write("huge.txt"), FILE_SIZE + 1)
    burst.assert_refused("huge.txt", "16 MiB")


def test_a_pipe_among_the_key_files(burst):
    burst.write("keys.txt", burst.gmk)
    os.mkfifo(burst.folder / "fifo")
    burst.assert_refused("fifo", "not a regular file")


def test_files_in_a_folder(burst):
    burst.write("first/keys.txt", burst.gmk)
    other = burst.write("many/0", burst.lab.key(Purpose.PCK))
    for number in range(1, FOLDER_FILES):
        os.link(other, other.with_name(str(number)))
    burst.assert_refused("20,000 files")


def test_depth_of_folders(burst):
    burst.write("in/" * FOLDER_DEPTH + "keys.txt", burst.gmk)
    burst.write("in/" * FOLDER_DEPTH + "beyond/keys.txt", burst.gmk)
    burst.assert_refused("beyond", "deep", str(FOLDER_DEPTH))


def test_keys_for_one_id(burst):
    rivals = [burst.lab.key(Purpose.GMK, key_id=burst.gmk.id) for _ in range(KEYS_FOR_ID)]
    burst.write("keys.txt", *rivals[1:], burst.gmk, rivals[0])
    burst.assert_refused(f"line {KEYS_FOR_ID + 1}", f"{KEYS_FOR_ID} keys")


def test_rands_of_one_key(burst):
    others = [replace(burst.gmk, rand=burst.lab.random.randbytes(16)) for _ in range(RANDS)]
    burst.write("keys.txt", *others[1:], burst.gmk, others[0])
    burst.assert_refused(f"line {RANDS + 1}", f"{RANDS} RANDs")


def with_parts(count, part):
    return mime.body([bodies.info(None)] + [Part("text/plain", b"x")] * (count - 2) + [part])


def at_depth(depth, part):
    for _ in range(depth):
        part = with_parts(2, part)
    return part


def with_payloads(count, part):
    """Empty extensions, of a type that means nothing, go between the header and the first payload."""
    wire, extension, own = part.content, 21, 8
    added = bytes([extension, 200, 0, 0]) * (count - own - 1) + bytes([wire[2], 200, 0, 0])
    return part._replace(content=wire[:2] + bytes([extension]) + wire[3:10] + added + wire[10:])


@pytest.mark.parametrize("wrap, limit, finding, reason", [
    (with_parts, MIME_PARTS, "capture.over_limit", f"{MIME_PARTS} parts"),
    (at_depth, MIME_DEPTH, "capture.over_limit", f"deeper than {MIME_DEPTH}"),
    (with_payloads, MIKEY_PAYLOADS, "mikey.malformed", f"{MIKEY_PAYLOADS} payloads"),
], ids=["mime-parts", "mime-depth", "mikey-payloads"])
def test_limit_of_a_message(tmp_path, wrap, limit, finding, reason):
    """The message at the limit comes after the one beyond it."""
    lab = Lab(encapsulate=False)
    alice, sent = lab.party("alice"), []
    for size in (limit + 1, limit):
        key = lab.key(Purpose.CSK)
        part = wrap(size, mime.mikey_part(lab.i_message(key, alice, lab.server), "binary"))
        sent.append(lab.message(alice, lab.server, part))
    saved = lab.save(tmp_path)
    frames = fields(saved.capture, ["mcx.mikey.rand", "mcx.finding", "_ws.expert.message"], keys=saved.keys)
    beyond, within = (frames[frame.number - 1] for frame in sent)
    assert reason in " ".join(beyond["_ws.expert.message"])
    assert finding in beyond["mcx.finding"] and finding not in within["mcx.finding"]
    assert [text.replace(":", "") for text in within["mcx.mikey.rand"]] == [key.rand.hex()]


@pytest.mark.parametrize("style, limit", [(Style(), 256), (Style(cipher="cm", tag_length=4), 4)],
                         ids=["long-tag", "short-tag"])
def test_rocs_tried_when_none_is_sent(tmp_path, style, limit):
    """Each try is a chance that a short tag verifies by luck."""
    lab = Lab(encapsulate=False)
    for roc in (limit - 1, limit):
        packet, _ = media.Source(roc).next(lab.random.randbytes(40))
        wire = Sender(lab.key(Purpose.PCK), style=style).rtp(packet, roc).wire
        lab.net.udp(Endpoint("10.1.0.1", 41000 + roc), Endpoint("10.1.0.2", 42000), wire)
    saved = lab.save(tmp_path)
    within, beyond = fields(saved.capture, ["mcx.roc", "mcx.plaintext", "mcx.finding"], keys=saved.keys)
    assert within["mcx.roc"] == [str(limit - 1)] and within["mcx.plaintext"]
    assert not beyond["mcx.plaintext"] and "srtp.auth_failed" in beyond["mcx.finding"]


def many_parts(scene):
    return scene.lab.message(scene.alice, scene.lab.server, *[Part("text/plain", b"x")] * 20_000,
                             bodies.info(None))


def large_xml(scene):
    info = bodies.info(None)
    padded = info.content.replace(b"</mcptt-Params>", b"<a/>" * 3_000_000 + b"</mcptt-Params>")
    return scene.lab.message(scene.alice, scene.lab.server, info._replace(content=padded))


def many_control_messages(scene):
    return scene.call.send(scene.alice, control.Message("MCPT", 8).encode(1) * 3000)


@pytest.mark.parametrize("excess", [many_parts, large_xml, many_control_messages])
def test_what_is_skipped_never_passes(tmp_path, excess):
    scene = Scene(Lab(encapsulate=False, sip="tcp"))
    scene.call.burst(scene.alice)
    frame = excess(scene)
    done = check_lab(scene.lab, tmp_path).expect(2, "over a limit")
    assert [found["first"]["frame"] for found in done.findings("capture.over_limit")] == [frame.number]
    check_lab(scene.lab, tmp_path, "--waive", "capture.over_limit").expect(0)
