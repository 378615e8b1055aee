"""A stream that has long looked ordinary is claimed as soon as it shows a sign of being Mission Critical."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import column, fields
from mcxgen import Endpoint, Lab, Purpose, Sender, Style, control, group_call, media

ORDINARY_PACKETS = 40


class Stream:
    """RTP that no signalling names."""

    def __init__(self, lab, ends=None, size=60, step=1, ssrc=None):
        self.lab, self.size, self.step = lab, size, step
        self.source = media.Source(ssrc or lab.random.getrandbits(32))
        self.ends = ends or [lab.ports(lab.party(name).address).audio for name in "ab"]

    def send(self, sender=None):
        """Returns the frame's number, and the packet before protection."""
        packet, roc = self.source.next(self.lab.random.randbytes(self.size))
        self.source.index += self.step - 1
        self.lab.net.udp(*self.ends, sender.rtp(packet, roc).wire if sender else packet)
        self.lab.wait(0.01)
        return str(len(self.lab.frames)), packet.hex()


def send_in_turns(stream, count, sender=None):
    """Another stream, which stays ordinary, sends before each packet."""
    other = Stream(stream.lab)
    for _ in range(10):
        other.send()
    return [(other.send(), stream.send(sender))[1] for _ in range(count)]


def opened(saved, passes):
    frames = fields(saved.capture, ["frame.number", "mcx.plaintext"], "-Y", "mcx.plaintext", *passes,
                    keys=saved.keys)
    return [(frame["frame.number"][0], frame["mcx.plaintext"][0].replace(":", "")) for frame in frames]


@pytest.mark.parametrize("size", [8, 20, 60])
@pytest.mark.parametrize("purpose", [Purpose.GMK, Purpose.PCK])
def test_protection_that_starts_later_opens_from_its_second_packet(purpose, size, passes, tmp_path):
    lab = Lab(encapsulate=False)
    stream = Stream(lab, size=size)
    send_in_turns(stream, ORDINARY_PACKETS)
    protected = send_in_turns(stream, 6, Sender(lab.key(purpose), "sip:alice@example.org"))
    assert opened(lab.save(tmp_path), passes) == (protected if passes else protected[1:])


def test_thousands_of_new_streams_between_two_protected_packets_do_not_part_them(tmp_path):
    """They are more than the quick test has places for."""
    lab = Lab(encapsulate=False)
    sender, server = Sender(lab.key(Purpose.PCK)), Endpoint("10.0.0.1", 38000)
    streams = [Stream(lab, (Endpoint("10.1.0.1", 40000 + number), server)) for number in range(5000)]
    turning, crowd = streams[:500], streams[500:]
    for stream in turning * 6:
        stream.send()
    for stream in turning:
        stream.send(sender)
    for stream in crowd * 6:
        stream.send()
    second_packets = [stream.send(sender) for stream in turning]
    assert opened(lab.save(tmp_path), []) == second_packets


@pytest.mark.parametrize("network", ["10.1.0.", "2001:db8::"])
@pytest.mark.parametrize("differing", range(5), ids=["src", "src_port", "dst", "dst_port", "ssrc"])
def test_a_stream_is_not_taken_for_one_that_differs_in_one_respect(network, differing, tmp_path):
    def stream_of(source, source_port, target, target_port, ssrc):
        ends = Endpoint(f"{network}{source}", source_port), Endpoint(f"{network}{target}", target_port)
        return Stream(lab, ends, ssrc=ssrc)

    lab, parts = Lab(encapsulate=False), [1, 41000, 3, 42000, 0x11223344]
    stream, twin = stream_of(*parts), stream_of(*(part + (at == differing) for at, part in enumerate(parts)))
    senders = [None] * ORDINARY_PACKETS + [Sender(lab.key(Purpose.PCK))] * 3
    sent = [(twin.send(), stream.send(sender))[1] for sender in senders]
    assert opened(lab.save(tmp_path), []) == sent[-2:]


def test_a_short_first_packet_opens_though_it_looks_like_text(tmp_path):
    lab = Lab(encapsulate=False)
    sender = Sender(lab.key(Purpose.PCK, key_id=0x1A2B3C4D), style=Style(cipher="cm", tag_length=4))
    packets = (media.Source(ssrc).next(b"\x01")[0] for ssrc in range(1, 1000))
    packet = next(packet for packet in packets if sender.rtp(packet).wire[12:].isascii())
    lab.net.udp(Endpoint("10.1.0.1", 41000), Endpoint("10.1.0.2", 42000), sender.rtp(packet))
    assert opened(lab.save(tmp_path), []) == [("1", packet.hex())]


@pytest.mark.parametrize("step, count", [(1000, 200), (20000, 1000)])
def test_the_wraps_of_the_ordinary_packets_count_towards_the_roc(step, count, passes, tmp_path):
    """A PCK's packets carry no ROC, and a search covers only 256 from the estimate."""
    lab = Lab(encapsulate=False)
    stream = Stream(lab, step=step)
    send_in_turns(stream, count)
    protected = send_in_turns(stream, 6, Sender(lab.key(Purpose.PCK)))
    assert opened(lab.save(tmp_path), passes)[-5:] == protected[1:]


def test_signalling_that_comes_later_claims_the_next_packet(passes, tmp_path):
    lab = Lab(encapsulate=False)
    alice = lab.user("alice")
    call = group_call(lab, lab.group(), alice)
    signalling, lab.frames[:] = lab.frames[:], []
    stream = Stream(lab, call.legs[alice].ends("audio"))
    send_in_turns(stream, ORDINARY_PACKETS)
    lab.frames.extend(signalling)
    later = [frame for frame, _ in send_in_turns(stream, 3)]
    saved = lab.save(tmp_path)
    assert column(saved.capture, "frame.number", "-Y", "mcx && !sip", *passes, keys=saved.keys) == later


def test_a_control_message_on_its_flow_claims_the_next_packet(tmp_path):
    lab = Lab(encapsulate=False)
    stream = Stream(lab)
    send_in_turns(stream, ORDINARY_PACKETS)
    lab.net.udp(*stream.ends, control.Message("MCPT", 5).encode(stream.source.ssrc))
    expected = [str(len(lab.frames))] + [frame for frame, _ in send_in_turns(stream, 3)]
    assert column(lab.save(tmp_path).capture, "frame.number", "-Y", "mcx") == expected


@pytest.mark.parametrize("protected", [False, True])
def test_a_first_control_message_with_too_great_a_length_is_reported(protected, passes, tmp_path):
    """Other protocols that start like RTCP are told by that length, but a name or a key ID outweighs it."""
    lab = Lab(encapsulate=False)
    message = bytearray(control.Message("MCPT", 5).encode(0x11223344))
    message[2] = 1
    wire = Sender(lab.key(Purpose.CSK)).rtcp(bytes(message)).wire if protected else bytes(message)
    lab.net.udp(Endpoint("10.1.0.1", 41000), Endpoint("10.1.0.2", 42000), wire)
    saved = lab.save(tmp_path)
    assert "control.malformed" in column(saved.capture, "mcx.finding", *passes, keys=saved.keys)
