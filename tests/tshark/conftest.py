# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

pytest.register_assert_rewrite("scenes")


@pytest.fixture(params=[[], ["-2"]], ids=["one-pass", "two-pass"])
def passes(request):
    """The tshark arguments for one pass, and for two."""
    return request.param
