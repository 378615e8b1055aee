"""The captures of the benchmark. Each function writes capture.pcap and keys.txt into a folder."""
# SPDX-License-Identifier: GPL-2.0-or-later
import itertools
from random import Random

from mcxgen import Endpoint, Frame, Lab, Purpose, Sender, Style, capture, group_call, ip, media, network, sdp
from mcxgen.sdp import Media

TALKERS_PER_GROUP, CALLS_PER_SERVER, ROUNDS = 10, 200, 4


def spare_keys(count):
    lab = Lab("spare keys", encapsulate=False)
    for number in range(count):
        lab.key(Purpose(number % len(Purpose)))
    return lab.key_table()


def save(folder, lab, more_frames=(), more_keys=""):
    capture.write_pcap(folder / "capture.pcap", itertools.chain(lab.frames, more_frames))
    (folder / "keys.txt").write_text(lab.key_table() + more_keys)


def turns(streams):
    """As on a real network, each stream is up to a fifth of a round late, by another amount each time."""
    random = Random(2)
    while True:
        places = [place + random.uniform(0, len(streams) / 5) for place in range(len(streams))]
        yield from (streams[place] for place in sorted(range(len(streams)), key=places.__getitem__))


def speech(lab, streams, packets):
    """Every stream sends a packet each 20 ms. A stream is its source, its ends, and its sender or None."""
    payloads = [media.amr_payload([media.noise_frame(lab.random)]) for _ in range(997)]
    for number, (source, ends, sender) in zip(range(packets), turns(streams)):
        packet, roc = source.next(payloads[number % len(payloads)])
        time = lab.net.microseconds + number * 20000 // len(streams)
        yield Frame(time, ip.udp(*ends, sender.rtp(packet, roc).wire if sender else packet))


def talkers(folder, packets, protected=True, count=200):
    """So many talkers at once, each granted the floor of a call of their own."""
    lab, streams = Lab(encapsulate=False, protect_xml=protected), []
    for number in range(count):
        if number % TALKERS_PER_GROUP == 0:
            gmk = lab.key(Purpose.GMK)
        user, group = (lab.user if protected else lab.party)(f"user{number}"), lab.group(f"group{number}")
        group.gmk = gmk
        call = group_call(lab, group, user, sdp=Media("RTP/SAVP" if protected else "RTP/AVP"))
        call.request(user)
        call.grant(user, duration=65535)
        streams.append((call.source(user), call.legs[user].ends("audio"),
                        Sender(gmk, user.uri) if protected else None))
    save(folder, lab, speech(lab, streams, packets))
    rows = [row.split() for row in lab.key_table().splitlines()]
    (folder / "wrong.txt").write_text("".join(f"{kind} {key_id} {key[::-1]} {rand}\n"
                                              for kind, key_id, key, rand, *_ in rows))


def bystanders(folder, packets, keys=10_000):
    """Ordinary calls, half of them with SDES-keyed SRTP, and one packet in ten DNS."""
    lab, streams, random = Lab(encapsulate=False), [], Random(1)
    for number in range(200):
        secure = number % 2
        near, far = phone_call(lab, number, secure)
        sender = Sender(lab.key(Purpose.PCK), style=Style(cipher="cm", mki="none")) if secure else None
        streams.append((media.Source(random.getrandbits(32)), (near.audio, far.audio), sender))
    lab.keys.clear()

    def with_dns(frames):
        question = bytes.fromhex("0100 0001 0000 0000 0000") + b"\7example\3org\0\0\1\0\1"
        for number, frame in enumerate(frames):
            yield frame
            if number % 9 == 0:
                client = Endpoint("10.9.0.1", random.randrange(49152, 65536))
                yield Frame(frame.microseconds,
                            ip.udp(client, Endpoint("10.9.0.53", 53), random.randbytes(2) + question))

    save(folder, lab, with_dns(speech(lab, streams, packets * 9 // 10)), spare_keys(keys))


def signalling(folder, calls):
    """Only the SIP of ordinary calls, with SDP in each message."""
    lab = Lab(encapsulate=False)
    for number in range(calls):
        phone_call(lab, number, number % 2)
    save(folder, lab)


def phone_call(lab, number, secure):
    """Returns the ports of its two sides."""
    caller, callee = lab.party(f"a{number}"), lab.party(f"b{number}")
    near, far = lab.ports(caller.address), lab.ports(callee.address)
    dialog = lab.dialog(caller, callee)
    dialog.request("INVITE", [phone_sdp(near, secure)])
    dialog.respond(200, [phone_sdp(far, secure)])
    return near, far


def phone_sdp(ports, secure):
    crypto = ["a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:" + "A" * 40] * secure
    lines = Media("RTP/SAVP" if secure else "RTP/AVP").audio_lines(ports.audio.port)
    return sdp.description(ports.audio.address, [*lines, *crypto])


def keys(folder, count):
    """A large key table, and a stream under every tenth key."""
    lab = Lab(encapsulate=False)
    every_key = [lab.key(Purpose.PCK) for _ in range(count)]
    streams = [(media.Source(number), (Endpoint(lab.address("10.1.0.0", "", number), 42000),
                                       Endpoint("10.0.0.1", 38000)), Sender(key))
               for number, key in enumerate(every_key[::10])]
    save(folder, lab, speech(lab, streams, 2 * len(streams)))


def users(folder, count):
    """One group whose members all talk, named by USER rows."""
    lab = Lab(encapsulate=False)
    gmk, members = lab.key(Purpose.GMK), [lab.party(f"user{number}") for number in range(count)]
    streams = [(media.Source(number), (Endpoint(user.address, 42000), Endpoint("239.1.1.1", 38000)),
                Sender(gmk, user.uri)) for number, user in enumerate(members)]
    save(folder, lab, speech(lab, streams, 2 * count), "".join(f"USER {user.uri}\n" for user in members))


def calls(folder, count, signs_in=False):
    """Whole calls one after another, each with a group and two users of its own."""
    labs, start = [], network.START
    for number in range(count):
        if number % CALLS_PER_SERVER == 0:
            labs.append(Lab(number, encapsulate=False, site=4 * len(labs), start=start))
        lab = labs[-1]
        caller, member = lab.users(f"a{number}", f"b{number}")
        group = lab.group(f"group{number}")
        if signs_in:
            lab.sign_in(group, caller, member)
        call = group_call(lab, group, caller, member)
        call.burst(caller, 3)
        call.hang_up()
        start = int(lab.now) + 1
    save(folder, labs[0], (frame for lab in labs[1:] for frame in lab.frames),
         "".join(lab.key_table() for lab in labs[1:]))


def i_messages(folder, count):
    """CSK uploads, each opened with SAKKE. The keys are the KMS documents."""
    lab = Lab()
    members = lab.users(*(f"user{number}" for number in range(20)))
    for _, user in zip(range(count), itertools.cycle(members)):
        user.csk = lab.key(Purpose.CSK)
        lab.register(user)
    save(folder, lab)
    (folder / "keys.txt").write_text("\n".join(lab.kms_documents().values()))


def key_sets(folder, count):
    """Each user in turn is sent a GMK, and again in each round. The keys are the KMS documents."""
    lab = Lab()
    members = [lab.party(f"user{number}") for number in range(count)]
    for number in range(ROUNDS):
        group = lab.group(f"group{number}")
        for user in members:
            lab.deliver(group, user)
    save(folder, lab)
    (folder / "keys.txt").write_text("\n".join(lab.kms_documents().values()))


def device_log(folder, where, gmks=50, candidates=100_000, size=100_000_000):
    """Calls whose GMKs are in a log, among other values of their length: "named", "anywhere" or "nowhere"."""
    lab, random = Lab(encapsulate=False), Random("log")
    lines = [f"nonce {random.randbytes(16).hex()}" for _ in range(candidates - gmks)]
    for number in range(gmks):
        user, group = lab.user(f"user{number}"), lab.group(f"group{number}")
        lab.sign_in(group, user)
        group_call(lab, group, user).burst(user)
        lab.keys.remove(group.gmk)
        name = f"{group.gmk.id:08x}" if where == "named" else "stored"
        secret = random.randbytes(16) if where == "nowhere" else group.gmk.secret
        lines.insert(random.randrange(len(lines)), f"key {name} {secret.hex()}")
    save(folder, lab)
    chatter = "06-02 10:00:01.123  4211  4230 D Radio   : cell 26201 reports a signal of -87 dBm, in idle\n"
    with open(folder / "device.log", "w") as log:
        for line in lines:
            log.write(f"{chatter[:42]} {line}\n" + chatter * (size // candidates // len(chatter)))
