"""Many tests in one run of tshark, which is slow to start.

A scene is a generator function. It makes a lab, acts, and yields the keys that the tester has: a key table,
a dict of files by name, or nothing for the table of all keys. It is resumed with what the plugin showed.
All scenes of a Stage go into one capture, each at a site and a time of its own, in one pass and in two.
"""
# SPDX-License-Identifier: GPL-2.0-or-later
import re
import tempfile
from pathlib import Path

import pytest
from harness import ROOT, fields, tshark
from mcxgen import Call, Frame, Lab, Media, Purpose, capture, network

SEVERITY = dict(re.findall(r'^MCX_FINDING\(\w+, "([\w.]+)", (\w+)',
                           (ROOT / "keys/base/findings.def").read_text(), re.MULTILINE))
_BYTES = ["mcx.mki", "mcx.plaintext", "mcx.master_key", "mcx.master_salt", "mcx.mikey.rand", "mcx.mikey.key"]
_NUMBERS = ["mcx.key_id", "mcx.guk_id", "mcx.purpose", "mcx.roc", "mcx.srtcp.index", "mcx.cs_id",
            "mcx.key_frame", "mcx.mikey.csb_id", "mcx.mikey.signature_ok", "mcx.xml.signature_ok",
            "mcx.mikey.first_use", "mcx.app.subtype", "rtp.seq", "rtp.ssrc", "rtcp.senderssrc"]
_TEXTS = ["mcx.talker", "mcx.mikey.initiator", "mcx.mikey.responder", "mcx.mikey.group", "mcx.mikey.text",
          "mcx.app.name", "mcx.xml.plaintext", "mcx.data.text", "mcx.finding", "frame.protocols",
          "_ws.malformed", "_ws.expert.message", "rtcp.sdes.text", "amr.wb.toc.ft"]
_CONVERT = {**dict.fromkeys(_BYTES, lambda text: bytes.fromhex(text.replace(":", ""))),
            **dict.fromkeys(_NUMBERS, lambda text: int(text, 0)), **dict.fromkeys(_TEXTS, str)}
SHOW_KEYS = ["-o", "mcx.show_keys:TRUE"]


def _listed(frames):
    return [frames] if isinstance(frames, Frame) else frames


def _summaries_and_findings(output):
    """Some of Wireshark's own expert items do depend on the tree."""
    return [line for line in output.splitlines() if "→" in line or " MCX" in line]


class Seen:
    """What the plugin showed: `seen[frame]["mcx.roc"]` is the list of that field's values."""

    def __init__(self, capture_file, keys, *arguments):
        self.two_pass = "-2" in arguments
        self._rows = [{name: [_CONVERT[name](value) for value in values] for name, values in row.items()}
                      for row in fields(capture_file, list(_CONVERT), *SHOW_KEYS, *arguments, keys=keys)]

    def __getitem__(self, frame):
        return self._rows[frame.number - 1]

    def values(self, frames, name):
        return [value for frame in _listed(frames) for value in self[frame][name]]

    def findings(self, frames, floor=False, notes=True):
        """Floor checks are left out unless asked for, as most scenes do not bother with floor control."""
        return {found for found in self.values(frames, "mcx.finding")
                if (floor or not found.startswith("floor.")) and (notes or SEVERITY[found] != "NOTE")}

    def explanation(self, frames):
        return "\n".join(self.values(frames, "_ws.expert.message"))

    def assert_plaintext(self, frames):
        """Of those frames that are protected, of which there must be some."""
        wanted = {frame.number: [frame.protected.plaintext] for frame in _listed(frames) if frame.protected}
        assert wanted
        assert {number: self._rows[number - 1]["mcx.plaintext"] for number in wanted} == wanted

    def assert_opened(self, frames):
        """The plaintext, and each field that describes the protection."""
        self.assert_plaintext(frames)
        for frame in filter(lambda frame: frame.protected, _listed(frames)):
            _, _, sender, roc, index = frame.protected
            group = sender.key.purpose == Purpose.GMK
            wanted = {"mcx.mki": sender.mki, "mcx.key_id": sender.key.id, "mcx.purpose": sender.key.id >> 28,
                      "mcx.guk_id": sender.guk_id if group else None, "mcx.cs_id": sender.cs_id,
                      "mcx.roc": roc, "mcx.srtcp.index": index, "mcx.master_key": sender.master_key,
                      "mcx.master_salt": sender.master_salt}
            assert ({name: self[frame][name] for name in wanted}
                    == {name: [] if value is None else [value]
                        for name, value in wanted.items()}), frame.number

    def assert_closed(self, frames):
        assert _listed(frames)
        assert self.values(frames, "mcx.plaintext") == self.values(frames, "_ws.malformed") == []

    def assert_delivered(self, frames, by_table=False):
        """Each I_MESSAGE is shown with its key. A table's key may be left out, as only a tag can prove it."""
        messages = [message for frame in _listed(frames) for message in frame.mikey]
        assert messages
        assert self.values(frames, "mcx.mikey.csb_id") == [message.csb_id for message in messages]
        assert self.values(frames, "mcx.mikey.rand") == [message.key.rand for message in messages]
        shown, keys = self.values(frames, "mcx.mikey.key"), [message.key.secret for message in messages]
        assert set(shown) <= set(keys) if by_table else shown == keys

    def assert_clean(self, frames, floor=False):
        assert self.findings(frames, floor, notes=False) == set(), self.explanation(frames)
        assert self.values(frames, "_ws.malformed") == []

    def assert_flawless(self, frames, floor=False):
        self.assert_opened(frames)
        self.assert_clean(frames, floor)


class Stage:
    def __init__(self, **lab_options):
        self._lab_options = lab_options
        self._scenes, self._runs = {}, {}

    def scene(self, function=None, /, **cases):
        """Makes a test of a scene, or with `@stage.scene(name=value, ...)` one test for each value."""
        if not function:
            return lambda function: self._add(function, {name: (value,) for name, value in cases.items()})
        return self._add(function, {"only": ()})

    def each(self, values):
        """A test for each name in a list, or for each value in a dict."""
        return self.scene(**(values if isinstance(values, dict) else {name: name for name in values}))

    def tree_test(self):
        """Makes the test that the summaries and the findings are the same with a tree and without one."""
        def test(passes):
            run = self._run(passes)
            common = [*run.arguments, "-z", "expert"]
            bare = tshark(run.capture, *common, keys=run.keys).stdout
            with_tree = tshark(run.capture, *common, "-Y", "frame || mcx.finding", keys=run.keys).stdout
            assert _summaries_and_findings(bare) == _summaries_and_findings(with_tree)
            assert len(_summaries_and_findings(bare)) >= len(run.frames)
        return test

    def _add(self, function, cases):
        for case, arguments in cases.items():
            self._scenes[f"{function.__name__}[{case}]"] = (function, arguments)

        def finish(passes, case):
            run = self._run(passes)
            with pytest.raises(StopIteration):
                run.waiting.pop(f"{function.__name__}[{case}]").send(run.seen)

        if "only" in cases:
            return lambda passes: finish(passes, "only")
        return pytest.mark.parametrize("case", cases)(finish)

    def _run(self, passes):
        if bool(passes) not in self._runs:
            self._runs[bool(passes)] = _Run(self._scenes, self._lab_options, passes)
        return self._runs[bool(passes)]


class _Run:
    def __init__(self, scenes, lab_options, passes):
        self._folder = tempfile.TemporaryDirectory(prefix="mcx-stage-")
        self.capture, self.keys = Path(self._folder.name, "capture.pcapng"), Path(self._folder.name, "keys")
        self.keys.mkdir()
        self.arguments, self.waiting, self._labs = list(passes), {}, []
        for name, (function, arguments) in scenes.items():
            self._act(name, function, arguments, lab_options)
        self.frames = [frame for lab in self._labs for frame in lab.frames]
        for number, frame in enumerate(self.frames, 1):
            frame.number = number
        capture.write_pcapng(self.capture, self.frames, "".join(lab.net.tls_key_log for lab in self._labs))
        self.seen = Seen(self.capture, self.keys, *self.arguments)

    def _act(self, name, function, arguments, lab_options):
        site = len(self._labs) + 1

        def make_lab(**options):
            start = int(self._labs[-1].now) + 100 if self._labs else network.START
            self._labs.append(Lab(name, site=site, start=start, **{**lab_options, **options}))
            return self._labs[-1]

        self.waiting[name] = function(make_lab, *arguments)
        keys, lab = next(self.waiting[name]), self._labs[-1]
        files = keys if isinstance(keys, dict) else {"keys.txt": lab.key_table() if keys is None else keys}
        for file_name, text in files.items():
            if text:
                (self.keys / f"{site}-{file_name}").write_text(text, "utf-8")
        if lab.sip.kind == "esp":
            self.arguments += lab.sip.esp.tshark_options(lab.ipv6)


def bare_call(lab, keyed_by, *users, sdp=Media()):
    """A call whose signalling the capture does not have. Under a PCK, the second user is the callee."""
    call = Call(lab, keyed_by, sdp)
    for user in users:
        call.add_leg(user)
    call.callee = users[1] if users[1:] else None
    return call


def solo(lab, purpose=Purpose.GMK, size=16):
    """Alice, alone in a call that has no signalling."""
    alice = lab.user("alice")
    return alice, bare_call(lab, lab.key(purpose, size), alice)


def rows(*lines):
    return "".join(line + "\n" for line in lines)
