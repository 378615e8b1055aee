"""The generator against values from RFCs, 3GPP and vendors. The other tests trust it because of these."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
import hmac
import re
from random import Random

import pytest
from harness import SAMPLES, run
from lxml import etree
from mcxgen import Key, Lab, Parameters, Purpose, Sender, Style, bodies, control, eccsi, group_call, ip, kms
from mcxgen import media, sakke, srtp, xmlsec
from mcxgen.keys import xml_keys

H = bytes.fromhex

# RFC 6507 and RFC 6508, appendix A
IDENTIFIER = b"2011-02\0tel:+447700900123\0"
MASTER_SECRET = 0xAFF429D35F84B110D094803B3595A6E2998BC99F
Z_X = H(
    "5958EF1B1679BF099B3A030DF255AA6A23C1D8F143D4D23F753E69BD27A832F38CB4AD53DDEF4260B0FE8BB45C4C1FF5"
    "10EFFE300367A37B61F701D914AEF09724825FA0707D61A6DFF4FBD7273566CDDE352A0B04B7C16A78309BE640697DE7"
    "47613A5FC195E8B9F328852A579DB8F99B1D0034479EA9C5595F47C4B2F54FF2")
RSK_X = H(
    "93AF67E5007BA6E6A80DA793DA300FA4B52D0A74E25E6E7B2B3D6EE9D18A9B5C5023597BD82D8062D34019563BA1D25C"
    "0DC56B7B979D74AA50F29FBF11CC2C93F5DFCA615E609279F6175CEADB00B58C6BEE1E7A2A47C4F0C456F05259A6FA94"
    "A634A40DAE1DF593D4FECF688D5FC678BE7EFC6DF3D6835325B83B2C6E69036B")
R_X = H(
    "44E8AD44AB8592A6A5A3DDCA5CF896C718043606A01D650DEF37A01F37C228C332FC317354E2C274D4DAF8AD001054C7"
    "6CE57971C6F4486D5723043261C506EBF5BE438F53DE04F067C776E0DD3B71A6290133283725A532F21AF145126DC1D7"
    "77ECC27BE50835BD28098B8A73D9F801D893793A41FF5C49B87E79F2BE4D56CE")
R_Y = H(
    "557E134AD85BB1D4B9CE4F8BE4B08A12BABF55B1D6F1D7A638019EA28E15AB1C9F76375FDD1210D4F4351B9A009486B7"
    "F3ED46C965DED2D80DADE4F38C6721D52C3AD103A10EBD2959248B4EF006836BF097448E6107C9EDEE9FB704823DF199"
    "F832C905AE45F8A247A072D8EF729EABC5E27574B07739B34BE74A532F747B86")

# StreamWIDE's published test vectors
GMK = Key(Purpose.GMK, 0x0DF9BC39, H("07d1a1677ac36d8e81620484689b3c2d"),
          H("ca2f5d51ff0866362c1d85a56f84651e"))
PCK = Key(Purpose.PCK, 0x16992638, H("b4c96b703acd5c1bf7d4cc45068d9965"),
          H("02a28bddaf984c5e0563bc1ce857df83"))
CSK = Key(Purpose.CSK, 0x2DDD5BF0, H("e06e65106183547342d3e8a6ce2540a8"),
          H("4d13c41798b82de13b701a9697328edd"))
ALICE = "sip:alice@streamwide.com"

RTP = H("80600001000000a011223344") + b"MCPTT test frame"
RTCP = H("80cc000311223344 4d435054 00020500")
RFC_3711_MASTER = H("e1f97a0d3e018be0d64fa32c06de4139"), H("0ec675ad498afeebb6960b3aabe6")


def test_sakke_of_rfc_6508():
    assert sakke.CURVE.multiple(MASTER_SECRET)[1:129] == Z_X
    assert sakke.receiver_key(MASTER_SECRET, IDENTIFIER)[1:129] == RSK_X
    assert (sakke.encapsulate(MASTER_SECRET, IDENTIFIER, H("123456789ABCDEF0123456789ABCDEF0"))
            == b"\x04" + R_X + R_Y + H("89E0BC661AA1E91638E6ACC84E496507"))


def test_eccsi_of_rfc_6507():
    signer = eccsi.issue(0x12345, IDENTIFIER, 0x23456)
    assert signer.ssk == 0x23F374AE1F4033F3E9DBDDAAEF20F4CF0B86BBD5A138A5AE9E7E006B34489A0D
    assert signer.sign(b"message\0", 0x34567) == H(
        "269D4C8FDEB66A74E4EF8C0D5DCC597DDFE6029C2AFFC4936008CD2CC1045D81"
        "E09B528D0EF8D6DF1AA3ECBF80110CFCEC9FC68252CEBB679F4134846940CCFD"
        "04758A142779BE89E829E71984CB40EF758CC4AD775FC5B9A3E1C8ED52F6FA36D9"
        "A79D247692F4EDA3A6BDAB77D6AA6474A464AE4934663C5265BA7018BA091F79")


def test_uid_of_ts_33_180_and_of_a_vendor():
    uid = kms.Kms("kms.example.org", 1, 1).uid("sip:user@example.org", 3599719634 - kms.NTP_EPOCH)
    assert uid == H("3a81fb14c3b1d0fe43c9c577104d55a6d81788bfd2f09743c4557746a5a0353b")
    assert (kms.uid("sip:user@example.org", "kms.example.org", 25920000, 100, 2048)
            == H("c88b3fa5e36a08985d10f7b31a631b0265e8249f0312435e4984dbc3765c7f0c"))


@pytest.mark.parametrize("uri, guk_id, master", [
    ("sip:p25user01@etherstack.com", 0x01C8DE7B, "64837d2b4d69a266e4489d3807353ad9 8b2f081ce8e8bdab1f8d9eb8"),
    ("sip:p25user02@etherstack.co.jp", 0x0ABE69D0,
     "de81b70c4ae0ff3f79364df586c2e0ce 750ea7422b4d5a8ff475c6d5")])
def test_group_master_keys_of_etherstack(uri, guk_id, master):
    gmk = Key(Purpose.GMK, 0x09BF9D37, H("fcfe65cd967c58d260b603ccb9a887a9"),
              H("6819e679461120e10ac458cce67b8024"))
    sender = Sender(gmk, uri)
    assert (sender.guk_id, sender.master_key + sender.master_salt) == (guk_id, H(master))


def test_key_parameters_of_streamwide():
    sealed = GMK.seal(Parameters().plaintext(Purpose.GMK), H("28704fa41c8fe20f881c1bab0d32d8ca"), 1,
                      message_type=0x43, key_id=GMK.guk_id(ALICE), iei=0)
    assert sealed == H("43 0000000001 00000000 00 01 28704fa41c8fe20f881c1bab0d32d8ca 06a12aea 00 0024"
                       "4eddc3bf8c2a4a5d3fc9848440123e7d054dab4308d505759206cc789d05a4ce0e49364d")


def test_key_parameters_of_openmcx():
    parameters = Parameters(("sip:operations@mcx.test",), "", 0x6AB9F4EE, 0x6ABB46AA, form="wrapped")
    assert parameters.plaintext(Purpose.GMK) == H(
        "79 002e 00 00000001 006ab9f4ee 006abb46aa 0000 001b 01 7b 0017") + b"sip:operations@mcx.test"


def test_xml_keys_of_openmcx():
    assert xml_keys(bytes(range(16)), H("20000001"), "sip:alice@example.org") == (
        H("cc31ea68d22862176f98a52e5a80ae68"), H("91fdf6756fd52f67659100bbc7cb7bf6"))


def test_session_keys_of_rfc_3711():
    session = srtp.Session.derive(*RFC_3711_MASTER, Style(cipher="cm"), rtcp=False)
    assert session.key == H("c61e7a93744f39ee10734afe3ff7a087")
    assert session.salt == H("30cbbc08863d8c85d49db34a9ae1")
    assert session.authentication_key == H("cebe321f6ff7716b6fd4ab49af256a156d38baa4")


@pytest.mark.parametrize("size, rtp_tag, rtcp_tag, clear_rtcp_tag", [
    (16, "899d7f27beb16a9152cf765ee4390cce", "c84aa45896cf4d2fc5abf87245d9eade",
     "841dd9683dd78ec92ae58790125f62b3"),
    (32, "7aa3db36dfffd6b0f9bb7878d7a76c13", "1d1eb30c4446839f57ff6f6cb26ac3be",
     "91db4afbfeee5a978fab4393ed2615fe")])
def test_packets_of_rfc_7714(size, rtp_tag, rtcp_tag, clear_rtcp_tag):
    def sender(**style):
        made = Sender(PCK, style=Style(mki="none", **style))
        made.rtp_session = made.rtcp_session = srtp.Session(bytes(range(size)), b"Quid pro quo")
        return made
    rtp = H("8040f17b8041f8d35501a0b2") + b"Gallia est omnis divisa in partes tres"
    rtcp = H("81c8000d4d617273 4e5450314e545032525450200000042a0000e9304c756e61" + "deadbeef" * 5)
    assert sender().rtp(rtp).wire[len(rtp):] == H(rtp_tag)
    assert sender().rtcp(rtcp, 0x5D4).wire[len(rtcp):] == H(rtcp_tag + "800005d4")
    assert sender(encrypt_rtcp=False).rtcp(rtcp, 0x5D4).wire == rtcp + H(clear_rtcp_tag + "000005d4")


def test_packets_of_libsrtp():
    """libsrtp 2.5 made these from the master keys. It has no RFC 4771, so the ROC was appended."""
    assert Sender(GMK, ALICE).rtp(RTP, 2).wire[12:] == H(
        "431929b99d68e66531d5dcbe86e66508 e00691274eda8397c8d6d08e5426577b 0df9bc3906a12aea 00000002")
    assert Sender(PCK, callee=True).rtp(RTP).wire[12:] == H(
        "f46be5aad831a01ecdbfbc9d65e14db8 2c6c329d72f26fa71a17f469c7a3b21b 16992638")
    assert Sender(CSK).rtcp(RTCP, 1).wire[8:] == H(
        "7b884bdd3c08fb11 e5a4dbc62089a544a3d88d89da341b09 80000001 2ddd5bf0")
    assert Sender(Key(Purpose.PCK, PCK.id, bytes(range(32)), bytes(16))).rtp(RTP).wire[12:] == H(
        "ad536809ff2bbf50aa3d41897cdc6ad0 63de407fdb046c2ee69177ad85d95592 16992638")
    counter_mode = Sender(PCK, style=Style(cipher="cm"))
    counter_mode.set_master(*RFC_3711_MASTER)
    assert counter_mode.rtp(RTP).wire[12:] == H(
        "edaf3c7e71b0abbf2f21e02463e8d2d4 16992638 3d89421385c6b288f4ee")
    assert counter_mode.rtcp(RTCP, 1).wire[8:] == H("c22ff5e97d79194c 80000001 16992638 bf34cf756e44900e29ec")


@pytest.mark.parametrize("name", srtp.DEVIATIONS)
def test_a_deviation_changes_the_packets_that_it_says(name):
    _, style, shows_in = srtp.DEVIATIONS[name]
    if shows_in != "rtcp":
        assert Sender(GMK, ALICE, style).rtp(RTP).wire != Sender(GMK, ALICE).rtp(RTP).wire
    if shows_in in ("rtcp", "both"):
        assert Sender(CSK, style=style).rtcp(RTCP, 1).wire != Sender(CSK).rtcp(RTCP, 1).wire


def test_control_messages_follow_ts_24_380():
    assert (control.REQUEST(priority=5, indicator=control.NORMAL).encode(0x11223344)
            == H("80cc0004 11223344 4d435054 00020500 0d028000"))
    assert (control.DENY(control.field(2, b"\0\1busy!"), ack=True).encode(0x11223344)
            == H("93cc0005 11223344 4d435054 02070001 62757379 21000000"))


def test_both_packings_of_a_silence_frame_follow_rfc_4867():
    frame = H("4c ffffffffff")
    assert media.amr_payload([frame]) == H("f0 4c ffffffffff")
    assert media.amr_payload([frame], octet_aligned=False) == H("f4 ff ffffffff c0")


@pytest.mark.parametrize("form", [xmlsec.INCLUSIVE, xmlsec.EXCLUSIVE])
def test_signed_info_is_canonical_by_libxml2(form):
    protector = xmlsec.Protector(CSK, ALICE, Random(1), canonical_form=form)
    root = etree.fromstring(bodies.signed(protector, [bodies.info(None)])[-1].content)
    # Parsed again alone, SignedInfo has all the namespaces in scope as its own.
    signed_info = etree.fromstring(etree.tostring(root.find(".//{*}SignedInfo")))
    canonical = etree.tostring(signed_info, method="c14n", exclusive=form == xmlsec.EXCLUSIVE)
    assert (base64.b64decode(root.findtext(".//{*}SignatureValue"))
            == hmac.digest(H("26334e26b9def44f8502c3854c22e664"), canonical, "sha256"))


@pytest.mark.parametrize("ipv6", [False, True])
def test_wireshark_accepts_checksums_and_fragments(ipv6, tmp_path):
    lab = Lab(ipv6=ipv6, encapsulate=False)
    lab.net.mtu = 1280
    alice, bob = lab.users("alice", "bob")
    lab.register(alice)
    lab.sip.kind = "tcp"
    lab.net.packet(ip.port_unreachable(group_call(lab, lab.group(), alice, bob).talk(alice, 1)[0].packet))
    checks = [word for name in ("ip", "udp", "tcp") for word in ("-o", f"{name}.check_checksum:TRUE")]
    output = run("tshark", "-n", "-V", "-r", lab.save(tmp_path).capture, *checks).stdout
    assert set(re.findall(r"Checksum Status: (\w+)", output, re.IGNORECASE)) - {"Unverified"} == {"Good"}
    assert "Method: REGISTER" in output


def test_the_example_of_the_readme_runs_and_is_repeatable(tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", (SAMPLES / "README.md").read_text(), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    captures = []
    for _ in range(2):
        exec(example, {})
        captures.append((tmp_path / "example/capture.pcap").read_bytes())
    assert captures[0] == captures[1] and b"INVITE" in captures[0]
