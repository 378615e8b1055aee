"""Damaged captures cause no crash, hang or dissector bug. scripts/sanitize runs this under ASan and UBSan."""
# SPDX-License-Identifier: GPL-2.0-or-later
import json
from functools import cache

import damage
import pytest
from harness import BUILD, column, run, tshark
from mcxgen import samples

STATISTICS = [word for name in ("calls", "floor", "keys", "findings") for word in ("-z", f"mcx,{name}")]

# What each kind of damage must lead to, which shows that it reached the code that it is meant for.
FINDINGS = {
    damage.bit_errors: ["srtp.auth_failed", "mikey.bad_signature"],
    damage.cuts: ["capture.truncated"],
    damage.disorder: ["srtp.replay"],
    damage.plaintexts: ["control.malformed", "mikey.malformed", "monp.malformed", "data.malformed"],
}
each_damage = pytest.mark.parametrize("maker", FINDINGS, ids=lambda maker: maker.__name__)


@pytest.fixture(scope="module")
def damaged(tmp_path_factory):
    return cache(lambda maker: maker(tmp_path_factory.mktemp(maker.__name__)))


@each_damage
def test_every_tree_and_statistic(damaged, maker, passes):
    capture, keys = damaged(maker)
    output = tshark(capture, *passes, "-V", "-o", "mcx.show_keys:TRUE", *STATISTICS, keys=keys).stdout
    assert [text for text in ("Floor Taken", *FINDINGS[maker]) if text not in output] == []


@each_damage
def test_summaries_without_keys(damaged, maker):
    assert ", no key]" in tshark(damaged(maker)[0]).stdout


@each_damage
def test_reports_and_exports(damaged, maker, tmp_path):
    capture, keys = damaged(maker)
    outputs = [word for name in ("json", "junit", "html", "audio", "decrypted", "export-keys")
               for word in (f"--{name}", tmp_path / name)]
    done = run(BUILD / "mcx-check", capture, "--keys", keys, *outputs)
    assert done.returncode == 1, done.stderr + done.stdout[-1000:]
    assert json.loads((tmp_path / "json").read_text())["calls"]
    assert (tmp_path / "decrypted").stat().st_size > 0


def test_bit_errors_show_no_plaintext_but_the_true_one(damaged):
    capture, keys = damaged(damage.bit_errors)
    true = {frame.protected.plaintext.hex() for name in samples.SAMPLES
            for frame in damage.sample_frames(name) if frame.protected}
    shown = {text.replace(":", "") for text in column(capture, "mcx.plaintext", "-2", keys=keys)}
    assert len(shown) > 100
    assert shown - true == set()
