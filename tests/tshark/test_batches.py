"""I_MESSAGEs that are put off and opened together give what they give one by one."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import tshark
from mcxgen import Conversation, Lab, Options, group_call, private_call


def busy_morning(sip):
    lab = Lab(sip=sip)
    users, group = lab.users(*"abcde"), lab.group()
    lab.sign_in(group, *users[:3])
    call = group_call(lab, group, *users[:3])
    call.burst(users[0])
    lab.sign_in(lab.group("other"), *users[3:])
    group.gmk = lab.group().gmk
    for user in users[:3]:
        lab.deliver(group, user, options=Options(bad_signature=user is users[2]))
    call.burst(users[1])
    lab.register(users[4])
    Conversation(lab).to_user(users[3], users[4], "Call me")
    private_call(lab, users[4], users[3]).burst(users[3])
    return lab


@pytest.mark.parametrize("keys", ["key sets", "master secret"])
@pytest.mark.parametrize("sip", ["udp", "tcp"])
def test_records_are_the_same(tmp_path, sip, keys):
    """A read filter builds a tree on the first pass, and then nothing is put off."""
    lab = busy_morning(sip)
    saved = lab.save(tmp_path)
    if keys == "master secret":
        for party in lab.parties:
            (saved.kms / f"{party.name}.xml").unlink(missing_ok=True)
        (saved.kms / "secret.txt").write_text(lab.kms.row())
    together, singly = (tshark(saved.capture, "-2", "-V", "-z", "mcx,records,keys", *watch,
                               keys=saved.kms).stdout for watch in ([], ["-R", "frame"]))
    assert together == singly
    assert "Call me" in together and "does not verify" in together and "Needs the" not in together
