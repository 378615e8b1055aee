"""Cuts the samples into seeds for the fuzz targets. Usage: seeds.py FOLDER"""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
import sys
from collections import defaultdict
from hashlib import sha256
from pathlib import Path
from random import Random
from unittest import mock

from harness import SAMPLES, tshark
from mcxgen import Key, Lab, MsrpLeg, Purpose, capture, mime, samples, sip
from mcxgen.octets import counted

MONP_PORT = 8809
MCDATA_TYPES = ("application/vnd.3gpp.mcdata-signalling", "application/vnd.3gpp.mcdata-payload")
# The flags of fuzz_srtp.c and the modes of fuzz_mikey.c.
LATER, SET_UP, LOAD_KEYS, SEAL = 0x10, 0x20, 0x40, 0x80
NO_KEYS, TABLE_BEFORE, TABLE_AFTER, KMS_BEFORE, KMS_AFTER = b"\0", b"\1", b"\2", b"\xf0", b"\xf4"


def replay(name):
    """The lab of a sample, all SIP messages and their parts, and the plaintext of protected payloads."""
    with (mock.patch.object(mime, "body", wraps=mime.body) as body,
          mock.patch.object(Key, "seal", autospec=True, side_effect=Key.seal) as seal,
          mock.patch.object(sip.Transport, "send", autospec=True, side_effect=sip.Transport.send) as send):
        lab = samples.make(name)
    return (lab, [call.args[3] for call in send.call_args_list],
            [part for call in body.call_args_list for part in call.args[0]],
            [call.args[1] for call in seal.call_args_list])


def cut_signalling(seeds, name, lab, messages, parts, payloads):
    seeds["sip"] += messages
    seeds["mcdata"] += payloads + [part.content for part in parts if part.type in MCDATA_TYPES]
    seeds["xml"] += [part.content for part in parts if part.type.endswith("xml")]
    seeds["xml"] += [text.encode() for frame in lab.frames for text in frame.plaintexts]
    i_messages = [message.wire for frame in lab.frames for message in frame.mikey]
    codings = [*payloads, *i_messages, *(base64.b64encode(wire) for wire in i_messages[:1]),
               *(wire.hex().encode() for wire in i_messages[:1])]
    seeds["mikey"] += [TABLE_BEFORE + counted(coded) for coded in codings]
    seeds["mikey"] += [mode + b"".join(map(counted, i_messages[:4])) for mode in (NO_KEYS, TABLE_AFTER)]
    if name == "group-call":  # the only one whose KMS documents the target has
        for seed in (mode + counted(i_messages[1]) for mode in (KMS_BEFORE, KMS_AFTER)):
            seeds["mikey"].append(seed + bytes([-sum(seed) % 256]))  # see may_use_kms
    seeds["monp"] += [frame.packet[28:] for frame in lab.frames
                      if frame.packet[9] == 17 and int.from_bytes(frame.packet[22:24], "big") == MONP_PORT]


def datagrams(payloads, first=0, each=0, last=0):
    flags = [LATER | each] * len(payloads)
    flags[0] |= first
    flags[-1] |= last
    return b"".join(bytes([flag]) + counted(payload) for flag, payload in zip(flags, payloads))


def cut_media(seeds, lab):
    streams = defaultdict(list)
    for frame in lab.frames:
        if frame.protected:
            streams[frame.protected.sender, frame.protected.roc is None].append(frame.protected)
    for (_, is_rtcp), packets in streams.items():
        wires, plaintexts = ([getattr(packet, name) for packet in packets[:4]]
                             for name in ("wire", "plaintext"))
        seeds["srtp"] += [datagrams(wires, first=LOAD_KEYS), datagrams(wires, last=LOAD_KEYS),
                          datagrams(plaintexts, first=SET_UP), datagrams(plaintexts, LOAD_KEYS, SEAL)]
        if is_rtcp:
            seeds["control"] += [packet.plaintext for packet in packets]
        elif all(len(plaintext) < 256 for plaintext in plaintexts):
            seeds["amrwb"].append(b"\0" + b"".join(counted(plaintext[12:], 1) for plaintext in plaintexts))


def cut_files(seeds, lab, sample, scratch):
    seeds["key_table"] += [(sample / "keys.txt").read_bytes(), lab.kms.row().encode()]
    seeds["kms"] += [path.read_bytes() for path in sorted((sample / "kms").iterdir())[:2]]
    seeds["records"].append(tshark(sample / "capture.pcap", "-2", "-q", "-z", "mcx,records",
                                   keys=sample / "keys.txt").stdout.encode())
    for frames in (lab.frames[:2], lab.frames[-12:]):
        capture.write_pcap(scratch, frames)
        seeds["rewrite"].append(scratch.read_bytes())
    scratch.unlink()


def add_daily_inputs(seeds):
    lab = Lab()
    alice, key = lab.user("alice"), lab.key(Purpose.GMK)
    leg = MsrpLeg(lab, alice)
    chunks = leg.chunks(alice, mime.Part("text/plain", b"Two crews to the gate"), size=8)
    seeds["msrp"] += [b"".join(chunks), leg.answer(alice, chunks[0])]
    spellings = [key.secret.hex(), key.secret.hex(":"), str(list(key.secret)),
                 base64.b64encode(key.secret).decode()]
    seeds["pasted"] += [text.encode() for text in (*spellings, "a=key-mgmt:mikey ARoF\n  AQ==")]
    texts = [*spellings, lab.kms.init(alice.uri, lab.now)]
    log = "".join(f"12:00:01 D/MC: key 0a1b2c3d {text}\n" for text in texts)
    seeds["log"] += [log.encode(), log.encode("utf-16")]


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    # These two take choices, not a wire format.
    seeds = defaultdict(list, sakke=[bytes([choice]) + bytes(129) for choice in range(4)],
                        track=[Random(seed).randbytes(1000) for seed in range(8)])
    for name in samples.SAMPLES:
        lab, *signalling = replay(name)
        cut_signalling(seeds, name, lab, *signalling)
        cut_media(seeds, lab)
        cut_files(seeds, lab, SAMPLES / name, folder / "scratch")
    add_daily_inputs(seeds)
    for target, inputs in seeds.items():
        (folder / target).mkdir(exist_ok=True)
        for octets in inputs:
            (folder / target / sha256(octets).hexdigest()[:16]).write_bytes(octets)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
