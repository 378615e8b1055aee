"""Traffic that is not Mission Critical prints exactly as it does without the plugin."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import column, stock_tshark, tshark
from mcxgen import Endpoint, Key, Lab, Purpose, Sender, Style, bodies, control, group_call, ip, media, mime
from mcxgen import sdp
from mcxgen.octets import b64, counted, uint


def phone_call(lab, profile, attributes=(), protect=None, signalled=True, leg=None):
    """An ordinary call, on the ports of `leg` if given. `protect(plain, is_rtcp)` gives what is sent."""
    caller, callee = (leg.user, lab.server) if leg else (lab.party("a"), lab.party("b"))
    near, far = (leg.near, leg.far) if leg else (lab.ports(caller.address), lab.ports(callee.address))
    offer, answer = (sdp.description(ports.audio.address, [*sdp.Media(profile).audio_lines(ports.audio.port),
                                                           *attributes]) for ports in (near, far))
    dialog = lab.dialog(caller, callee)
    if signalled:
        dialog.request("INVITE", [offer])
        dialog.respond(200, [answer])
        dialog.request("ACK")
    protect, source = protect or (lambda plain, _: plain), media.Source(lab.random.getrandbits(32))
    for count in range(60):
        packet, _ = source.next(media.amr_payload([media.noise_frame(lab.random)]))
        lab.net.udp(near.audio, far.audio, protect(packet, False))
        if count % 10 == 0:
            lab.net.udp(near.rtcp, far.rtcp, protect(source.report(lab.now, "phone"), True))
            lab.net.udp(near.rtcp, far.rtcp, protect(control.Message("TEST", 1).encode(source.ssrc), True))
        lab.wait(0.02)
    if signalled:
        dialog.exchange("BYE")


def sdes_call(lab, suite, style, mki=0, signalled=True):
    sender = Sender(Key(Purpose.PCK, mki, lab.random.randbytes(16), b""), style=style)
    parameters = b64(sender.master_key + sender.master_salt) + f"|2^31|{mki}:4" * bool(mki)
    phone_call(lab, "RTP/SAVP", [f"a=crypto:1 {suite} inline:{parameters}"],
               lambda plain, rtcp: (sender.rtcp(plain) if rtcp else sender.rtp(plain)).wire, signalled)


def calls(lab):
    phone_call(lab, "RTP/AVP")
    phone_call(lab, "RTP/AVP", signalled=False)
    for signalled in (True, False):
        sdes_call(lab, "AES_CM_128_HMAC_SHA1_80", Style(cipher="cm", mki="none"), signalled=signalled)
        sdes_call(lab, "AEAD_AES_128_GCM", Style(mki="none"), signalled=signalled)
    # An MKI that counts from 1, and one that looks just like a PCK-ID.
    sdes_call(lab, "AEAD_AES_128_GCM", Style(), 1, signalled=False)
    sdes_call(lab, "AEAD_AES_128_GCM", Style(), 0x1A2B3C4D)
    dtls = Sender(Key(Purpose.PCK, 0x15263748, bytes(16), b""))
    phone_call(lab, "UDP/TLS/RTP/SAVP", ["a=fingerprint:sha-256 " + bytes(range(32)).hex(":").upper()],
               lambda plain, rtcp: (dtls.rtcp(plain) if rtcp else dtls.rtp(plain)).wire)
    # MIKEY with a pre-shared key: header, timestamp, RAND.
    pre_shared = bytes.fromhex("01000500 12345678 0000  0b00 ec898da800000000  0010") + bytes(range(16))
    phone_call(lab, "RTP/SAVP", [f"a=key-mgmt:mikey {b64(pre_shared)}"],
               lambda plain, _: plain + lab.random.randbytes(10))


def repetitive_media(lab):
    """Silence and tones end each packet with the same octets, as an MKI would."""
    tone = bytes.fromhex("1e0b0b1e9e8b8b9e")
    for payload_type, payload in ((0, b"\xff" * 160), (8, b"\xd5" * 160), (0, tone * 20), (11, bytes(320)),
                                  (101, bytes.fromhex("010a00a0"))):
        source = media.Source(lab.random.getrandbits(32), payload_type=payload_type)
        ends = [lab.ports(party.address).audio for party in (lab.party("a"), lab.party("b"))]
        for _ in range(20):
            lab.net.udp(*ends, source.next(payload)[0])


def other_traffic(lab):
    client, server = lab.party("client"), lab.party("host")

    def datagram(port, payload):
        return lab.net.udp(Endpoint(client.address, 50000 + port % 1000), Endpoint(server.address, port),
                           payload)

    question = bytes.fromhex("0100 0001 0000 0000 0000") + b"\7example\3org\0\0\1\0\1"
    for identity in (0x1234, 0x8060, 0x80CC):
        lab.net.packet(ip.port_unreachable(datagram(53, uint(identity, 2) + question).packet))
    for first in (0xC0, 0xE0, 0xE0):
        datagram(443, bytes([first, 0, 0, 0, 1]) + counted(bytes(range(8)), 1) + b"\0" * (1 + (first == 0xC0))
                 + uint(0x4000 | 1180, 2) + lab.random.randbytes(1180))
    for size in range(0, 200, 3):
        datagram(443, b"\x40" + bytes(range(8)) + lab.random.randbytes(size))
        datagram(40404, (b"\x80" + lab.random.randbytes(size))[:size])
    # IP in UDP, as on MB2-U, but with nothing of ours inside.
    lab.net.packet(ip.mb2_u()(ip.udp(Endpoint("10.9.9.1", 50001), Endpoint("10.9.9.2", 53),
                                     b"\0\1" + question)))
    presence = bodies.xml_part("pidf",
                               f'<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="{client.uri}"/>')
    namesake = bodies.resource_list(None, "sip:mikey@GKTP.example.org")
    for parts in ([presence], [namesake],
                  [bodies.resource_list(None, client.uri), mime.Part("text/plain", b"Hello")],
                  [bodies.xml_part("xcap-diff", '<xcap-diff xmlns="urn:ietf:params:xml:ns:xcap-diff"/>')],
                  [bodies.xml_part("pidf", "<presence><cut")], [mime.Part("application/sdp", b"not sdp")]):
        lab.message(client, server, *parts)
    lab.fetch_keys(client, ["<weather>fine</weather>", "<not-xml"])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    lab = Lab(encapsulate=False)
    for purpose in Purpose:
        lab.key(purpose)
    lab.key(Purpose.GMK, key_id=0)
    calls(lab)
    repetitive_media(lab)
    other_traffic(lab)
    lab.sip.kind, lab.net.tunnel = "tcp", ip.gtp_u()
    phone_call(lab, "RTP/AVP")
    return lab.save(tmp_path_factory.mktemp("bystanders"))


@pytest.mark.parametrize("output", [["-z", "expert", "-z", "rtp,streams", "-z", "io,phs"], ["-V"]],
                         ids=["summaries", "details"])
def test_the_output_is_that_of_stock_tshark(saved, passes, output):
    stock = stock_tshark(saved.capture, *passes, *output)
    for name in ("SIP", "SRTP", "RTCP", "DNS", "QUIC"):
        assert name.lower() in stock.lower()
    ours = tshark(saved.capture, *passes, *output, keys=saved.keys).stdout
    for line, (shown, wanted) in enumerate(zip(ours.splitlines(), stock.splitlines(), strict=False),
                                           1):
        assert shown == wanted, f"line {line}"
    assert len(ours) == len(stock)


def test_nothing_is_claimed_without_keys_either(saved, passes):
    assert column(saved.capture, "frame.number", "-Y", "mcx || mcx.finding", *passes) == []


@pytest.mark.parametrize("profile", ["RTP/AVP", "RTP/SAVP"])
def test_an_ordinary_call_on_the_ports_of_an_earlier_one(profile, passes, tmp_path):
    lab = Lab(encapsulate=False)
    alice = lab.user("alice")
    call = group_call(lab, lab.group(), alice)
    leg = call.legs[alice]
    call.burst(alice, 5)
    call.report(alice)
    call.hang_up()
    lab.wait(60)
    ours = len(lab.frames)
    if profile == "RTP/AVP":
        phone_call(lab, profile, leg=leg)
    else:
        phone_call(lab, profile, [f"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:{b64(bytes(30))}"],
                   lambda plain, _: plain + lab.random.randbytes(14), leg=leg)
    saved = lab.save(tmp_path)
    claimed = column(saved.capture, "frame.number", "-Y", "mcx || mcx.finding", *passes, keys=saved.keys)
    assert claimed and max(map(int, claimed)) <= ours
