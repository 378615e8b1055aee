"""Installing for one user, the Debian package, and the profile."""
# SPDX-License-Identifier: GPL-2.0-or-later
import json
import re
import shutil

import pytest
from harness import BUILD, ENVIRONMENT, ROOT, SAMPLES, run
from mcxgen.control import GRANTED

SAMPLE = SAMPLES / "group-call"
RELEASE = next((BUILD / "plugins").iterdir()).name


def succeeds(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def as_installed(**variables):
    """Plain tshark, which for root needs the launcher's preload to look beyond the system's plugins."""
    return {"PATH": ENVIRONMENT["PATH"], "LD_LIBRARY_PATH": str(BUILD / "preload"),
            "LD_PRELOAD": "libmcx_as_root.so", **{name: str(value) for name, value in variables.items()}}


def floor_story(capture, keys, *arguments, **options):
    return succeeds("tshark", "-r", capture, "-o", f"mcx.key_file:{keys}", "-Y", "mcx.app.name", *arguments,
                    **options).stdout


def assert_shares_installed(share):
    assert {path.name for path in share.glob("man/man1/*")} == {"mcx-check.1", "mcx-decode.1"}
    scenarios = {path.name for path in share.glob("mcx/scenarios/*")}
    assert scenarios == {path.name for path in ROOT.glob("scenarios/*")} != set()


def test_install_for_one_user(tmp_path):
    succeeds("cmake", "--build", BUILD, "--target", "install-user",
             env={"PATH": ENVIRONMENT["PATH"], "HOME": str(tmp_path)})
    story = floor_story(SAMPLE / "capture.pcap", SAMPLE / "kms", "-C", "MCX", cwd=tmp_path,
                        env=as_installed(HOME=tmp_path))
    assert re.search(r"MCPTT +1 +CSK +0x2\w+ +Floor Taken by sip:alice@example.org", story)
    assert succeeds(tmp_path / ".local/bin/mcx-check", "--version").stdout.startswith("mcx-check")
    tree = succeeds(tmp_path / ".local/bin/mcx-decode", "--tshark", BUILD / "mcx-tshark",
                    GRANTED.encode(1).hex()).stdout
    assert "Floor Granted" in tree
    assert_shares_installed(tmp_path / ".local/share")


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    succeeds("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=BUILD)
    return next(folder.glob("mcx_*.deb"))


def test_package_needs_this_release_of_wireshark(package):
    depends = succeeds("dpkg-deb", "--field", package, "Depends").stdout
    major, minor = RELEASE.split(".")
    assert f"tshark (>= {RELEASE})" in depends and f"tshark (<< {major}.{int(minor) + 1})" in depends
    assert "libwireshark" in depends and "libgcrypt20" in depends


def test_package_decrypts_its_own_sample(package, tmp_path):
    succeeds("dpkg-deb", "--extract", package, tmp_path)
    plugin = next(tmp_path.glob(f"usr/lib/*/wireshark/plugins/{RELEASE}/epan/mcx.so"))
    sample = tmp_path / "usr/share/doc/mcx/examples/group-call"
    story = floor_story(sample / "capture.pcap", sample / "kms", cwd=tmp_path,
                        env=as_installed(HOME=tmp_path, WIRESHARK_PLUGIN_DIR=plugin.parents[2]))
    assert "Floor Taken by sip:bob@example.org" in story
    for path in ("usr/bin/mcx-check", "usr/bin/mcx-decode", "usr/share/wireshark/profiles/MCX"):
        assert (tmp_path / path).exists()
    assert_shares_installed(tmp_path / "usr/share")


def test_every_part_has_the_version_of_the_package(package):
    version = succeeds("dpkg-deb", "--field", package, "Version").stdout.split("-")[0]
    for program in ("mcx-check", "mcx-decode"):
        assert succeeds(BUILD / program, "--version").stdout == f"{program} {version}\n"
    assert re.search(rf"^mcx\.so\s+{version}\s", succeeds(BUILD / "mcx-tshark", "-G", "plugins").stdout, re.M)


def test_profile_colours_and_buttons(tmp_path):
    shutil.copytree(ROOT / "packaging/profile", tmp_path / "profiles/MCX")
    command = [BUILD / "mcx-tshark", "-C", "MCX", "-r", SAMPLE / "capture.pcap"]
    environment = {**ENVIRONMENT, "WIRESHARK_CONFIG_DIR": str(tmp_path)}
    done = succeeds(*command, "-o", f"mcx.key_file:{SAMPLE / 'kms'}", "--color", "-T", "json", "-e",
                    "frame.coloring_rule.name", env=environment)
    rules = {frame["_source"]["layers"]["frame.coloring_rule.name"][0] for frame in json.loads(done.stdout)}
    assert rules == {"Key delivery", "Floor granted", "Control", "Media", "SIP"}
    assert done.stderr == ""

    rows = (ROOT / "packaging/profile/dfilter_buttons").read_text()
    buttons = re.findall(r'^"TRUE","[^"]+","([^"]+)"', rows, re.MULTILINE)
    assert buttons
    for button in buttons:
        assert succeeds(*command, "-Y", button, env=environment).stdout, button
