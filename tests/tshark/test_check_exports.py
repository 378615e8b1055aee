"""mcx-check --export-keys and --audio, and the guard on inputs."""
# SPDX-License-Identifier: GPL-2.0-or-later
import os
import shutil
import wave

import numpy as np
import pytest
from checking import CHECK, GROUP_CALL, Checked, Scene, check_lab
from harness import ENVIRONMENT, SAMPLES, column, run
from mcxgen import Key, Lab, Media, Purpose, Style, capture, private_call, samples, say


def plaintexts(folder, frames, keys):
    """What the plugin opens when it has only these frames."""
    capture.write_pcap(folder / "slice.pcap", frames)
    return [bytes.fromhex(text.replace(":", ""))
            for text in column(folder / "slice.pcap", "mcx.plaintext", keys=keys)]


def assert_opens(folder, frames, keys):
    assert frames and plaintexts(folder, frames, keys) == [frame.protected.plaintext for frame in frames]


@pytest.mark.parametrize("name", samples.SAMPLES)
def test_exported_table_opens_the_sample(tmp_path, name):
    source, table = SAMPLES / name / "capture.pcap", tmp_path / "table"
    first = Checked(source, "--keys", SAMPLES / name / "kms", "--export-keys", table).expect(0)
    second = Checked(source, "--keys", table).expect(0)
    assert (second.json["packets"], second.stderr) == (first.json["packets"], "")
    assert not second.findings("xml.closed") and not second.findings("mikey.closed")


def test_exported_table_opens_any_slice(tmp_path):
    scene = Scene(Lab())
    lab, table = scene.lab, tmp_path / "table"
    scene.alice.style = Style(mki="short")
    short = scene.call.burst(scene.alice)
    gmk = scene.group.gmk
    scene.group.gmk = Key(gmk.purpose, gmk.id, gmk.secret, bytes(range(16)))
    lab.deliver(scene.group, scene.bob)
    other_rand = scene.call.burst(scene.bob)
    unused, stranger = lab.group("spare"), Key(Purpose.GMK, 0x0123abcd, b"\x77" * 16, b"\x88" * 16)
    lab.deliver(unused, scene.bob)
    xml = scene.call.legs[scene.bob].invite
    saved = lab.save(tmp_path)
    (saved.kms / "more.txt").write_text(f"{stranger.row()}\n{lab.kms.row()}\nUSER sip:carol@example.org\n")
    table.write_text("older")
    table.chmod(0o644)
    Checked(saved.capture, "--keys", saved.kms, "--export-keys", table).expect(0)

    text = table.read_text()
    assert table.stat().st_mode & 0o777 == 0o600
    assert {row.split()[0] for row in text.splitlines()} == {"#", "GMK", "CSK", "USER"}
    assert unused.gmk.secret.hex() in text and stranger.secret.hex() not in text and "carol" not in text
    assert_opens(tmp_path, short, table)
    assert_opens(tmp_path, other_rand, table)
    capture.write_pcap(tmp_path / "xml.pcap", [xml])
    assert column(tmp_path / "xml.pcap", "mcx.xml.plaintext", keys=table) == list(xml.plaintexts)


def test_key_that_opened_nothing_is_not_given_away(tmp_path):
    scene = Scene()
    scene.lab.frames.clear()
    scene.call.burst(scene.alice)
    table = scene.lab.key_table().replace(scene.group.gmk.secret.hex(), "5a" * 16)
    check_lab(scene.lab, tmp_path, "--export-keys", tmp_path / "table", table=table).expect(2)
    text = (tmp_path / "table").read_text()
    assert "5a5a5a5a" not in text and scene.alice.csk.secret.hex() in text


@pytest.mark.parametrize("masters", [[], ["--masters-only"]])
def test_export_of_one_call(tmp_path, masters):
    scene, table = Scene(), tmp_path / "table"
    group_media = scene.call.burst(scene.alice)
    scene.call.hang_up()
    scene.lab.wait(5)
    start = len(scene.lab.frames)
    private = private_call(scene.lab, scene.alice, scene.bob)
    private.burst(scene.alice)
    private.burst(scene.bob)
    check_lab(scene.lab, tmp_path, "--call", "2", "--export-keys", table, *masters, "--audio",
              tmp_path / "audio").expect(0)

    assert_opens(tmp_path, [frame for frame in scene.lab.frames[start:] if frame.protected], table)
    assert plaintexts(tmp_path, group_media, table) == []
    assert sorted(os.listdir(tmp_path / "audio")) == ["call002-burst001-alice_example.org.wav",
                                                      "call002-burst002-bob_example.org.wav"]
    if masters:
        assert {row.split()[0] for row in table.read_text().splitlines()} == {"#", "MASTER"}
        assert not any(key.secret.hex() in table.read_text() for key in scene.lab.keys)


def samples_of(path):
    with wave.open(str(path)) as sound:
        assert (sound.getnchannels(), sound.getsampwidth(), sound.getframerate()) == (1, 2, 16000)
        return np.frombuffer(sound.readframes(sound.getnframes()), "<i2").astype(float)


def likeness(heard, spoken):
    """The best normalised correlation within 10 ms, which covers the codec's delay."""
    spoken = np.array(spoken, float)
    count = min(len(heard), len(spoken)) - 160
    return max(abs(np.corrcoef(heard[lag:lag + count], spoken[:count])[0, 1]) for lag in range(160))


@pytest.mark.parametrize("name", ["group-call", "private-call", "mbms", "mcvideo"])
def test_audio_of_the_samples(tmp_path, name):
    Checked(SAMPLES / name / "capture.pcap", "--keys", SAMPLES / name / "kms", "--audio", tmp_path).expect(0)
    files = sorted(tmp_path.iterdir())
    assert len(files) == (1 if name == "mcvideo" else 2)
    for path, talker, other in zip(files, ["alice", "bob"], ["bob", "alice"]):
        heard, spoken = samples_of(path), samples.speech(talker).pcm
        assert talker in path.name and len(heard) == len(spoken)
        assert likeness(heard, spoken) > 0.7 and likeness(heard, samples.speech(other).pcm) < 0.3


@pytest.mark.parametrize("octet_aligned", [True, False])
@pytest.mark.parametrize("signalled", [True, False])
def test_audio_keeps_its_timing(tmp_path, octet_aligned, signalled):
    scene, speech = Scene(sdp=Media(octet_aligned=octet_aligned)), say("Ladder four, go to the north gate.")
    lab, call = scene.lab, scene.call
    if not signalled:
        lab.frames.clear()
    call.request(scene.alice)
    call.grant(scene.alice)
    call.source(scene.alice).timestamp = 2**32 - 5000
    sent = call.talk(scene.alice, speech, frames_per_packet=2, relay=False)
    lab.frames.remove(sent[9])
    sent[20].packet, sent[21].packet = sent[21].packet, sent[20].packet
    check_lab(lab, tmp_path, "--audio", tmp_path / "audio").expect(0)
    heard, = map(samples_of, (tmp_path / "audio").iterdir())
    assert len(heard) == len(speech.pcm) and likeness(heard, speech.pcm) > 0.6


@pytest.mark.parametrize("option", ["--json", "--decrypted", "--export-keys"])
@pytest.mark.parametrize("victim", ["in/capture.pcap", "hard", "soft", "in/../in/keys.txt",
                                    "in/kms/alice.xml", "tls.log", "profile-keys"])
def test_inputs_are_never_overwritten(tmp_path, option, victim):
    shutil.copytree(SAMPLES / "group-call", tmp_path / "in")
    os.link(tmp_path / "in/capture.pcap", tmp_path / "hard")
    (tmp_path / "soft").symlink_to("in/keys.txt")
    (tmp_path / "profiles/lab").mkdir(parents=True)
    (tmp_path / "profiles/lab/preferences").write_text("mcx.key_file: profile-keys\n")
    for name in ("tls.log", "profile-keys"):
        (tmp_path / name).write_text("# nothing\n")
    before = (tmp_path / victim).read_bytes()
    done = run(CHECK, "in", "-k", "in/keys.txt", "-k", "in/kms", "-o", "tls.keylog_file:tls.log", "-C", "lab",
               option, victim, cwd=tmp_path, env={**ENVIRONMENT, "WIRESHARK_CONFIG_DIR": str(tmp_path)})
    assert (done.returncode, (tmp_path / victim).read_bytes()) == (2, before)
    assert f"Will not overwrite {victim}, which is an input" in done.stderr


def test_audio_file_does_not_overwrite_an_input(tmp_path):
    keys = shutil.copy(GROUP_CALL[2], tmp_path / "call001-burst001-alice_example.org.wav")
    Checked(GROUP_CALL[0], "--keys", keys, "--audio", tmp_path).expect(2, "which is an input")
    assert keys.read_bytes() == GROUP_CALL[2].read_bytes()


def test_forgotten_file_name_spares_the_capture(tmp_path):
    victim = shutil.copy(GROUP_CALL[0], tmp_path / "capture.pcap")
    assert "which is a capture" in run(CHECK, "--junit", victim, GROUP_CALL[0]).stderr
    assert victim.read_bytes() == GROUP_CALL[0].read_bytes()


def test_two_outputs_cannot_share_a_file(tmp_path):
    done = run(CHECK, *GROUP_CALL, "--html", "out", "--export-keys", "./out", cwd=tmp_path)
    assert done.returncode == 2 and "another output" in done.stderr
    assert (tmp_path / "out").read_text().startswith("<!DOCTYPE html>")
