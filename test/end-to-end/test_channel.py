# SPDX-License-Identifier: GPL-2.0-only
import pytest

PLAIN = "--ns3::TdmaMac::InterferenceMargin=0"


# A long field, so that part of the interference comes from beyond the fast channel's near region.
@pytest.fixture
def strip(write):
    rows = [f"{i},{i * 3.7:.1f},{i * i * 37 % 101}" for i in range(110)]
    return write("id,x,y\n" + "\n".join(rows))


@pytest.mark.parametrize("radio, flags, most", [
    ("logdistance", dict(scheduler="central", interval=0, duration=1.5), 0.995),
    ("shadowing", dict(scheduler="central", interval=0, duration=1.5), 0.995),
    ("logdistance", dict(scheduler="csma", interval=0.3, duration=30), 0.99),
])
def test_fast_and_stock_deliver_alike_where_interference_loses_frames(sim, strip, radio, flags, most):
    fast, stock = (sim(PLAIN, positions=strip, radio=radio, channel=channel, traffic="neighbors", **flags)
                   for channel in ("fast", "stock"))
    assert stock["delivery"] < most
    assert fast["delivery"] == pytest.approx(stock["delivery"], abs=0.005)
    assert fast["sent"] == pytest.approx(stock["sent"], rel=0.005)


def test_the_set_up_works_on_the_stock_channel(small):
    for radio in "disk", "logdistance":
        small(radio=radio, channel="stock", nodes=15, side=70).assert_valid()
