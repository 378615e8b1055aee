"""Keys from device logs: each way of printing them, each kind of key, and the limits."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
import os
from random import Random

import pytest
from checking import Checked, Scene
from harness import column, tshark
from mcxgen import Conversation, Lab, Purpose, group_call, private_call

MARGIN = "06-02 10:00:01.123  4211  4230 D McClient: "
SPELLINGS = {
    "hex": bytes.hex,
    "upper": lambda octets: "0x" + octets.hex().upper(),
    "spaces": lambda octets: octets.hex(" "),
    "colons": lambda octets: octets.hex(":").upper(),
    "words": lambda octets: octets.hex(" ", 4),
    "c-array": lambda octets: "{" + ", ".join(f"0x{octet:02x}" for octet in octets) + "}",
    "java": lambda octets: str([octet - 256 * (octet > 127) for octet in octets]),
    "base64": lambda octets: base64.b64encode(octets).decode(),
    "json": lambda octets: '{"k":"%s"}' % base64.b64encode(octets).decode().replace("/", "\\/"),
}


def noise(count, seed=1):
    random = Random(f"noise {seed}")
    return [f"nonce={random.randbytes(16).hex()}" for _ in range(count)]


def write_log(folder, lines, encoding="utf-8"):
    path = folder / "device.log"
    path.write_text("".join(f"{MARGIN}{line}\r\n" for line in lines), encoding, newline="")
    return path


def check(lab, folder, lines, *arguments, encoding="utf-8"):
    """No report may hold a key."""
    done = Checked(lab.save(folder).capture, "--log", write_log(folder, lines, encoding), *arguments)
    assert not [key for key in lab.keys if key.secret.hex() in done.everything.lower()]
    return done


def sources(done):
    """The line of each key that was found."""
    return {(found["type"], int(found["key_id"], 16)): int(found["source"].rpartition("device.log:")[2])
            for found in done.json["keys_from_logs"]}


def talking_scene():
    scene = Scene()
    scene.call.burst(scene.alice)
    return scene, [scene.group.gmk, scene.alice.csk, scene.bob.csk]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_way_of_printing_a_key(tmp_path, spelling):
    scene, keys = talking_scene()
    lines = noise(50) + [f"secret = {SPELLINGS[spelling](key.secret)} ok" for key in keys] + noise(50, 2)
    done = check(scene.lab, tmp_path, lines).expect(0)
    assert sources(done) == {(key.purpose.name, key.id): line for line, key in enumerate(keys, 51)}
    assert "device.log:51" in done.stdout and "device.log:51" in done.html


def test_utf_16(tmp_path):
    scene, keys = talking_scene()
    done = check(scene.lab, tmp_path, [key.secret.hex() for key in keys], encoding="utf-16").expect(0)
    assert len(sources(done)) == 3


def test_log_without_the_key_opens_nothing(tmp_path):
    scene, keys = talking_scene()
    near_misses = [f"{key.id:08x} {(key.secret[:-1] + bytes([key.secret[-1] ^ 1])).hex()}" for key in keys]
    done = check(scene.lab, tmp_path, noise(200) + near_misses).expect(2, "stayed closed")
    assert sources(done) == {}
    assert [found["id"] for found in done.json["findings"] if found["severity"] == "error"] == []


def test_private_call_and_short_data(tmp_path):
    lab = Lab(encapsulate=False)
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    Conversation(lab).to_group(alice, group, "Go", bob)
    private_call(lab, alice, bob).burst(bob)
    done = check(lab, tmp_path, noise(100) + [key.secret.hex() for key in lab.keys]).expect(0)
    assert set(sources(done)) == {(key.purpose.name, key.id) for key in lab.keys}
    assert [item["text"] for item in done.json["data"]] == ["Go"]


def call_without_i_messages():
    lab = Lab(encapsulate=False)
    alice, group = lab.party("alice"), lab.group()
    return lab, group.gmk, group_call(lab, group, alice).burst(alice)


@pytest.mark.parametrize("distance, status", [(1, 0), (3, 0), (40, 2)])
def test_rand_from_a_nearby_line(tmp_path, distance, status):
    lab, gmk, _ = call_without_i_messages()
    lines = noise(30) + [gmk.secret.hex()] + ["waiting"] * (distance - 1) + [gmk.rand.hex()] + noise(30, 2)
    found = sources(check(lab, tmp_path, lines).expect(status))
    assert found.get(("GMK", gmk.id)) == (None if status else 31)


def test_rand_for_a_key_of_the_table(tmp_path):
    lab, gmk, _ = call_without_i_messages()
    (tmp_path / "table.txt").write_text(gmk.row(rand=False))
    done = check(lab, tmp_path, noise(30) + [gmk.rand.hex()], "--keys", tmp_path / "table.txt").expect(0)
    assert sources(done) == {("RAND", gmk.id): 31}


@pytest.mark.parametrize("form", ["two lines", "joined"])
def test_master_key_with_its_salt(tmp_path, form):
    lab, gmk, speech = call_without_i_messages()
    key, salt = speech[0].protected.sender.master_key, speech[0].protected.sender.master_salt
    lines = [key.hex(), salt.hex()] if form == "two lines" else [base64.b64encode(key + salt).decode()]
    done = check(lab, tmp_path, noise(30) + lines + noise(30, 2)).expect(0)
    assert sources(done) == {("MASTER", gmk.id): 31} and key.hex() not in done.everything


@pytest.mark.parametrize("form", ["lines", "cut anywhere", "escaped"])
def test_kms_documents_in_a_log(tmp_path, form):
    scene = Scene(Lab())
    scene.call.burst(scene.alice)
    lines = []
    for document in scene.lab.kms_documents().values():
        flat = document.replace("\n", "")
        lines += {"lines": document.splitlines(),
                  "cut anywhere": [flat[start:start + 400] for start in range(0, len(flat), 400)],
                  "escaped": ['{"body":"%s"}' % flat.replace('"', '\\"')]}[form] + noise(3)
    found = sources(check(scene.lab, tmp_path, lines).expect(0))
    assert set(found) == {(key.purpose.name, key.id) for key in scene.lab.keys}
    assert all("KmsResponse" in lines[line - 1] for line in found.values())


def test_exported_table_opens_the_capture_alone(tmp_path):
    scene, keys = talking_scene()
    lines = noise(100) + [key.secret.hex() for key in keys]
    check(scene.lab, tmp_path, lines, "--export-keys", tmp_path / "found.txt").expect(0)
    rows = [row.split() for row in (tmp_path / "found.txt").read_text().splitlines()]
    assert {row[2] for row in rows if row and row[0] in Purpose.__members__} == {
        "0x" + key.secret.hex() for key in keys}
    Checked(tmp_path / "capture.pcap", "--keys", tmp_path / "found.txt").expect(0)


def test_preference_takes_a_folder(tmp_path, passes):
    lab, gmk, speech = call_without_i_messages()
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/other.txt").write_text("\n".join(noise(10)))
    write_log(tmp_path / "logs", [f"gmk {gmk.id:08x}", gmk.secret.hex(), gmk.rand.hex()])
    shown = column(lab.save(tmp_path).capture, "mcx.plaintext", *passes, "-o",
                   f"mcx.log_file:{tmp_path}/logs")
    assert [text.replace(":", "") for text in shown] == [frame.protected.plaintext.hex() for frame in speech]


@pytest.mark.parametrize("excess, words", [("size", "1 GiB"), ("candidates", "1,000,000")])
def test_log_over_a_limit_is_refused_and_the_rest_loads(tmp_path, excess, words):
    scene, keys = talking_scene()
    large = tmp_path / "large.log"
    large.write_text(("0123456789abcdef" * 2 + "\n") * (1_000_001 if excess == "candidates" else 1))
    if excess == "size":
        os.truncate(large, (1 << 30) + 1)
    done = check(scene.lab, tmp_path, [key.secret.hex() for key in keys], "--log", large).expect(0)
    [problem] = [line for line in done.stdout.splitlines() + done.stderr.splitlines() if "large.log" in line]
    assert words in problem


@pytest.mark.parametrize("candidates, times", [(100, 0), (100_000, 1)])
def test_search_that_is_given_up_is_reported_once(tmp_path, passes, candidates, times):
    """200 missing keys take 20 million trials in the longer log."""
    lab = Lab(encapsulate=False)
    user = lab.user("alice")
    for number in range(200):
        lab.deliver(lab.group(f"group{number}"), user)
    log = write_log(tmp_path, noise(candidates))
    done = tshark(lab.save(tmp_path).capture, *passes, "-o", f"mcx.log_file:{log}")
    assert done.stderr.count("the search of the logs has reached its limit") == times
