"""Runs mcx-check for the tests. Every run writes all three reports, and they must agree with its status."""
# SPDX-License-Identifier: GPL-2.0-or-later
import json
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import jsonschema
from harness import BUILD, ROOT, SAMPLES, run, stock_tshark
from mcxgen import Lab, group_call

CHECK = BUILD / "mcx-check"
GROUP_CALL = [SAMPLES / "group-call/capture.pcap", "--keys", SAMPLES / "group-call/keys.txt"]
CHECKSUMS = [word for layer in ("ip", "udp", "tcp") for word in ("-o", f"{layer}.check_checksum:TRUE")]
_VALIDATOR = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/report.schema.json").read_text()))


class Checked:
    def __init__(self, *arguments, **options):
        with tempfile.TemporaryDirectory() as folder:
            paths = {kind: Path(folder, kind) for kind in ("json", "junit", "html")}
            reports = [word for kind, path in paths.items() for word in (f"--{kind}", path)]
            done = run(CHECK, *reports, *arguments, **options)
            texts = {kind: path.read_text("utf-8") for kind, path in paths.items()}
        self.status, self.stdout, self.stderr = done.returncode, done.stdout, done.stderr
        self.json, self.junit = json.loads(texts["json"]), ET.fromstring(texts["junit"])
        self.html = texts["html"]
        self.everything = "\n".join([done.stdout, done.stderr, *texts.values()])
        self.reason = self.json["verdict"]["reason"]

        # After a crash there are no findings, which many tests would take for success.
        assert "--tshark" in arguments or "ended without a result" not in self.reason
        _VALIDATOR.validate(self.json)
        assert self.json["verdict"]["exit_status"] == self.status
        suite = self.junit.find("testsuite")
        counts = {kind: len(suite.findall(f"testcase/{kind}")) for kind in ("failure", "error")}
        assert [suite.get("tests"), suite.get("failures"), suite.get("errors")] == [
            str(count) for count in (len(suite.findall("testcase")), counts["failure"], counts["error"])]
        assert (2 if counts["error"] else 1 if counts["failure"] else 0) == self.status

    def findings(self, finding_id):
        return [finding for finding in self.json["findings"] if finding["id"] == finding_id]

    def expect(self, status, reason=""):
        assert (self.status, reason in self.reason) == (status, True), self.stdout + self.stderr
        return self


def check_lab(lab, folder, *arguments, table=None):
    """With the table of all the lab's keys, unless another is given."""
    saved = lab.save(folder)
    if table is not None:
        saved.keys.write_text(table, "utf-8")
    return Checked(saved.capture, "--keys", saved.keys, *arguments)


def decrypt(lab, folder, *arguments, status=0, table=None):
    done = check_lab(lab, folder, "--decrypted", folder / "plain.pcapng", *arguments,
                     table=table).expect(status)
    return folder / "plain.pcapng", done


def stock(path, *names, options=()):
    """For each frame, the values of each field."""
    wanted = [word for name in names for word in ("-e", name)]
    output = stock_tshark(path, "-T", "json", *wanted, *CHECKSUMS, *options)
    return [{name: frame["_source"]["layers"].get(name, []) for name in names}
            for frame in json.loads(output)]


class Scene:
    """Alice and Bob have signed in, and are in a group call with the floor free."""

    def __init__(self, lab=None, **call_options):
        self.lab = lab or Lab(encapsulate=False)
        self.alice, self.bob = self.lab.users("alice", "bob")
        self.group = self.lab.group()
        self.lab.sign_in(self.group, self.alice, self.bob)
        self.call = group_call(self.lab, self.group, self.alice, self.bob, **call_options)

    def table_without(self, *keys):
        return "".join(row for row in self.lab.key_table().splitlines(True)
                       if not any(key.secret.hex() in row for key in keys))
