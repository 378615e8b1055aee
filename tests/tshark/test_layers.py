"""The check of the layers finds what it is there to find."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import ROOT, run


@pytest.mark.parametrize("path, text, complaint", [
    ("keys/store/a.c", '#include "keys/base/bytes.h"', ""),
    ("keys/base/a.c", '#include "keys/store/store.h"', "stands below"),
    ("keys/sip/a.c", "#include <epan/packet.h>", "not for this layer"),
    ("plugin/track/a.c", '#include "keys/store/store.h"', "not for this layer"),
    ("plugin/misc/a.c", "int a;", "not in the table"),
    ("plugin/ws/a.h", "} mcx_key;", "name is taken"),
])
def test_layers(tmp_path, path, text, complaint):
    for name, content in {"tools/check/b.h": "} mcx_key;", "keys/base/b.c": "", "plugin/b.c": "",
                          "tools/decode/b.c": "",
                          path: text}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content + "\n")
    done = run(ROOT / "scripts/check-layers", tmp_path)
    assert (done.returncode != 0, complaint in done.stdout) == (bool(complaint), True)
