"""-z mcx,... in tshark, the same tables as the GUI gets them, and the flow graph."""
# SPDX-License-Identifier: GPL-2.0-or-later
import json
import re
from types import SimpleNamespace

import pytest
from harness import BUILD, run, tshark
from mcxgen import Lab, Purpose, group_call, private_call


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A group call with three bursts and two faults, then a private call."""
    lab = Lab(encapsulate=False)
    alice, bob = lab.users("alice", "bob")
    fire, unused = lab.group("fire-1"), lab.key(Purpose.SPK)
    lab.sign_in(fire, alice, bob)
    call = group_call(lab, fire, alice, bob)
    for user, packets, access_time in ((alice, 6, 0.04), (bob, 7, 0.25), (alice, 8, 0.1)):
        call.burst(user, packets, access_time)
    lab.wait(1)
    stray = call.talk(bob, 4)
    unanswered = call.request(alice)
    lab.wait(10)
    call.hang_up()
    second = private_call(lab, bob, alice)
    second.burst(bob, 3, 0.02)
    second.hang_up()
    return SimpleNamespace(saved=lab.save(tmp_path_factory.mktemp("calls")), fire=fire, alice=alice, bob=bob,
                           stray=stray, unanswered=unanswered, unused=unused)


def printed(made, statistic, *arguments):
    return tshark(made.saved.capture, "-q", "-z", statistic, *arguments, keys=made.saved.keys).stdout


def table(text):
    """The rows of a printed table, as dicts. Two spaces part the columns."""
    lines = [re.split(r" {2,}", line.strip()) for line in text.splitlines() if "  " in line.strip()]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_calls(made, passes):
    rows = table(printed(made, "mcx,calls", *passes))
    assert cells(rows, "Call", "Service", "Kind", "Group", "SIP", "Bursts", "Median ms", "Max ms") == [
        ("1", "MCPTT", "group", made.fire.uri, "200", "4", "100.0", "250.0"),
        ("2", "MCPTT", "private", "-", "200", "1", "20.0", "20.0")]
    assert rows[0]["Parties"] == f"{made.alice.uri}, {made.bob.uri}"


def test_floor(made, passes):
    text = printed(made, "mcx,floor", *passes)
    alice, bob = made.alice.uri, made.bob.uri
    assert cells(table(text), "Call", "Talker", "Packets", "Access ms", "Remarks") == [
        ("1", alice, "6", "40.0", "-"), ("1", bob, "7", "250.0", "-"), ("1", alice, "8", "100.0", "-"),
        ("1", bob, "4", "-", "without a grant"), ("2", bob, "3", "20.0", "-")]
    assert "Access time of 4 bursts: median 40.0 ms, 95th percentile 250.0 ms, maximum 250.0 ms" in text


def test_without_keys_the_times_are_shown_and_marked(made, passes):
    text = tshark(made.saved.capture, "-q", "-z", "mcx,floor", *passes).stdout
    assert "Access time of 4 bursts (unauthenticated): median 40.0 ms" in text


def test_findings_include_those_that_only_the_end_shows(made, passes):
    rows = [row for row in table(printed(made, "mcx,findings", *passes)) if "floor." in row["Finding"]]
    assert cells(rows, "Severity", "Finding", "Count", "First") == [
        ("error", "floor.media_without_grant", "1", str(made.stray[2].number)),
        ("warning", "floor.no_answer", "1", str(made.unanswered.number))]


def test_keys(made, passes):
    text = printed(made, "mcx,keys", *passes)
    rows = {row["ID"]: row for row in table(text)}
    gmk, csk, unused = (rows[f"{key.id:08x}"] for key in (made.fire.gmk, made.alice.csk, made.unused))
    assert cells([gmk, unused], "Kind", "Packets", "Verified") == [("GMK", "25", "yes"), ("SPK", "0", "no")]
    assert (gmk["Owner"], csk["Owner"]) == (made.fire.uri, made.alice.uri)
    assert re.search(r"keys\.txt:\d+$", gmk["Source"])
    assert made.fire.gmk.secret.hex() not in text
    assert made.fire.gmk.secret.hex() in printed(made, "mcx,keys", "-o", "mcx.show_keys:TRUE", *passes)


def test_a_filter_chooses_the_rows(made, passes):
    assert cells(table(printed(made, "mcx,calls,mcx.call == 2", *passes)), "Call") == [("2",)]
    assert cells(table(printed(made, f'mcx,floor,mcx.talker == "{made.alice.uri}"', *passes)), "Burst") == [
        ("1",), ("3",)]
    assert "None." in printed(made, "mcx,findings,mcx.call == 9", *passes)


@pytest.mark.parametrize("argument", ["mcx,calls,no.such.field", "mcx,callsign"])
def test_a_bad_argument_is_explained(made, argument):
    done = run(BUILD / "mcx-tshark", "-r", made.saved.capture, "-q", "-z", argument)
    assert "mcx,calls" in done.stderr
    assert "MCX Calls" not in done.stdout


def test_the_flow_graph_has_an_arrow_for_each_message(made, passes):
    text = printed(made, "flow,mcx,network", *passes)
    assert [text.count(label) for label in ("Floor Request", "Floor Granted", "Floor Taken", "Media")] == [
        5, 4, 4, 10 if passes else 5]  # the relayed leg of a burst is known only afterwards
    assert f"Call 1, {made.bob.uri}, after 250.0 ms" in text


def test_the_tables_of_the_gui_have_the_same_rows(made):
    """sharkd fills the tables that the dialogs show. Each is asked for twice, as on reopening one."""
    names = ["calls", "floor", "findings", "keys"]
    requests = [("setconf", {"name": "mcx.key_file", "value": str(made.saved.keys)}),
                ("load", {"file": str(made.saved.capture)}),
                *[("tap", {"tap0": f"nstat:mcx,{name}"}) for name in names * 2]]
    done = run(BUILD / "mcx-sharkd", "-", input="".join(
        json.dumps({"jsonrpc": "2.0", "id": number, "method": method, "params": parameters}) + "\n"
        for number, (method, parameters) in enumerate(requests, 1)))
    answers = [json.loads(line) for line in done.stdout.splitlines() if line.strip()][2:]
    for name, answer in zip(names * 2, answers, strict=True):
        tap = answer["result"]["taps"][0]
        titles = [field["c"] for field in tap["fields"]]
        rows = [dict(zip(titles, map(str, row))) for row in tap["tables"][0]["i"]]
        expected = table(printed(made, f"mcx,{name}", "-2"))
        shared = [title for title in ("Call", "Bursts", "Talker", "Packets", "Finding", "Count", "ID")
                  if title in titles]
        assert expected
        assert sorted(cells(rows, *shared)) == sorted(cells(expected, *shared))
