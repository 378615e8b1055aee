"""The sample calls, damaged. Each maker writes a capture into a folder, and returns it with its keys."""
# SPDX-License-Identifier: GPL-2.0-or-later
import os
import shutil
from contextlib import ExitStack
from dataclasses import replace
from random import Random
from functools import cache
from unittest import mock

from harness import SAMPLES, run
from mcxgen import Key, Lab, Sender, capture, media, mikey, mime, monp, network, samples, xmlsec
from mcxgen.speech import Speech

ROUNDS = int(os.environ.get("MCX_DAMAGE_ROUNDS", 1))
_UP_TO_UDP_PAYLOAD = 42
_SHORT = 200  # octets: media and control, but no SIP
_AWKWARD = [b"\0", b"\xff\xff", b"\0\0\0\0", b"\x7f", b"\x80", b"\xc3", b"%s%n", b"<", b"</a>", b"&x;",
            b"]]>", b'"', b"\r\n", b"<a>" * 70, b"A" * 300]


@cache
def sample_frames(name):
    """Made anew, with the truth about each frame. The keys are those of the stored samples."""
    return samples.make(name).frames


def _thinned(frames):
    """All signalling and control, but only the first few media packets of each flow and size."""
    seen = {}
    for frame in frames:
        kind = (frame.packet[12:24], len(frame.packet))
        seen[kind] = seen.get(kind, 0) + 1
        if seen[kind] <= 6 or len(frame.packet) > _SHORT:
            yield frame


def _calls():
    return [list(_thinned(sample_frames(name))) for name in samples.SAMPLES]


def _save(folder, frames):
    """With the keys of all samples: tables for every other one, and KMS documents for the rest."""
    (folder / "keys").mkdir()
    for place, name in enumerate(samples.SAMPLES):
        if place % 2:
            shutil.copy(SAMPLES / name / "keys.txt", folder / "keys" / f"{name}.txt")
        else:
            shutil.copytree(SAMPLES / name / "kms", folder / "keys" / name)
    capture.write_pcap(folder / "capture.pcap", frames)
    return folder / "capture.pcap", folder / "keys"


def _moved(frames, step):
    """As if from other hosts, so that they are not retransmissions. Checksums go unchecked by default."""
    def address(packet, at):
        return packet[at:at + 1] + bytes([step % 256]) + packet[at + 2:at + 4]
    return [replace(frame, packet=frame.packet[:12] + address(frame.packet, 12) + address(frame.packet, 16)
                    + frame.packet[20:]) for frame in frames]


def bit_errors(folder):
    """By editcap, in payloads only and in headers too."""
    intact, keys = _save(folder, [frame for call in _calls() for frame in call])
    pieces = []
    for seed in range(ROUNDS):
        for rate, offset in ((0.02, _UP_TO_UDP_PAYLOAD), (0.002, 0), (0.0005, _UP_TO_UDP_PAYLOAD)):
            pieces.append(folder / f"piece-{len(pieces)}.pcap")
            run("editcap", "-E", rate, "-o", offset, "--seed", seed + 1, intact, pieces[-1], check=True)
    run("mergecap", "-a", "-F", "pcap", "-w", folder / "errors.pcap", *pieces, check=True)
    return folder / "errors.pcap", keys


def cuts(folder):
    """Every snap length from the IP header on, on frames that are drawn anew for each."""
    random, calls = Random(1), _calls()
    frames = [frame for call in calls for frame in call]
    cut = []
    for length in range(1, max(len(frame.packet) for frame in frames)):
        longer = [frame for frame in frames if len(frame.packet) > length]
        chosen = random.sample(longer, min(len(longer), ROUNDS * (8 if length < _SHORT else 1)))
        cut += [replace(frame, cut=len(frame.packet) - length) for frame in chosen]
    random.shuffle(cut)
    return _save(folder, cut[:len(cut) // 4] + frames + cut[len(cut) // 4:])


def disorder(folder):
    """Backwards, shuffled near and far, with losses and with duplicates."""
    random, frames = Random(1), []
    for step, call in enumerate(_calls() * ROUNDS):
        twice = call + random.choices(call, k=len(call) // 2)
        orders = [sorted(twice, key=lambda frame: frame.microseconds + random.gauss(0, 30000)), call[::-1],
                  random.sample(twice, len(call))]
        for place, order in enumerate(orders):
            frames += _moved(order, 3 * step + place)
    return _save(folder, frames)


def mutated(random, octets, keep=0):
    """With a few changes behind the first `keep` octets."""
    changed = bytearray(octets)
    for _ in range(random.choice((1, 1, 2, 5))):
        at, piece = random.randint(min(keep, len(changed)), len(changed)), random.choice(_AWKWARD)
        match random.randrange(6):
            case 0:
                del changed[at:]
            case 1:
                changed[at:at] = piece
            case 2:
                changed[at:at + len(piece)] = piece
            case 3:
                changed[at:at] = changed[at:at + random.randrange(40)]
            case _:
                changed[at:at + 1] = random.randbytes(1)
    return bytes(changed)


def _damaging(random):
    """Patches the generator wherever a plaintext is about to be protected, signed or sent."""
    def rtp(packet):
        return bytes([packet[0] | random.choice((0, 0, 0x20))]) + mutated(random, packet, 12)[1:]

    def rtcp(packet):
        first = packet[0] ^ random.choice((0, 0, random.randrange(0x40)))
        return bytes([first]) + mutated(random, packet, random.choice((8, 12, 12, 12)))[1:]

    def parts(whole):
        return [part._replace(content=mutated(random, part.content)) if random.random() < 0.3 else part
                for part in whole]

    def patch(owner, name, place, change, share=0.5):
        original = getattr(owner, name)

        def damaged(*arguments, **options):
            words = list(arguments)
            words[place] = change(words[place]) if random.random() < share else words[place]
            return original(*words, **options)
        return mock.patch.object(owner, name, damaged)

    return [patch(Sender, "rtp", 1, rtp), patch(Sender, "rtcp", 1, rtcp), patch(mime, "body", 0, parts, 0.3),
            patch(Key, "seal", 1, lambda plaintext: mutated(random, plaintext)),
            patch(xmlsec.Protector, "_seal", 1,
                  lambda text: mutated(random, text.encode()).decode("latin-1")),
            patch(mikey.Writer, "_signed", 1, lambda body: mutated(random, body, 10), 0.2),
            patch(monp, "send", 3, lambda payload: mutated(random, payload, 1), 0.3),
            mock.patch.object(samples, "speech",
                              lambda name: Speech([], [media.noise_frame(random) for _ in range(4)]))]


def plaintexts(folder):
    """Damaged before protection, so that tags verify and the inner decoders get the damage."""
    labs = []
    with ExitStack() as patches:
        for each in _damaging(Random(1)):
            patches.enter_context(each)
        for site, act in enumerate(list(samples.SAMPLES.values()) * 4 * ROUNDS, 1):
            labs.append(Lab(site, site=site, start=network.START + 100 * site, encapsulate=False))
            act(labs[-1])
    capture.write_pcap(folder / "capture.pcap", (frame for lab in labs for frame in lab.frames))
    (folder / "keys.txt").write_text("".join(lab.key_table() for lab in labs))
    return folder / "capture.pcap", folder / "keys.txt"
