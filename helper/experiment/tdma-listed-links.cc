// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-listed-links.h"

#include "ns3/double.h"

#include <algorithm>

namespace ns3::tdma
{
namespace
{

/// A link carries data from --usable on. All weaker ones count as interferers.
void
SetLinkMargins(const Plan& plan, const TdmaLinks& links)
{
    constexpr double WHOLE_CURVE_DB = 5;
    bool isPerfect = std::all_of(links.ratios.begin(), links.ratios.end(), [](const auto& link) {
        return link.second == 1;
    });
    double marginDb = TdmaSignalForRatio(*plan.usable, plan.payload) - SENSITIVITY_DBM;
    double weakestDb = TdmaSignalForRatio(0, plan.payload) - SENSITIVITY_DBM;
    // The largest interference margin at which control frames of the usual MaxTxPower are heard.
    double reachDb = marginDb + 3.99;
    plan.Imply("LinkMargin", DoubleValue(marginDb - 0.005));
    plan.Imply(
        "InterferenceMargin",
        DoubleValue(isPerfect ? 0
                              : std::max(marginDb - weakestDb, std::min(WHOLE_CURVE_DB, reachDb))));
}

/// A radio reads signals in steps, so a link that is only just too weak is made one step weaker.
void
KeepBelowUsable(const Plan& plan, TdmaLinks& links)
{
    constexpr double STEP_DB = 0.02;
    double limitDbm = TdmaSignalForRatio(*plan.usable, plan.payload) - STEP_DB;
    double highest = *plan.usable - 1e-6;
    while (highest > *plan.usable / 2 && TdmaSignalForRatio(highest, plan.payload) > limitDbm)
    {
        highest -= *plan.usable / 1000;
    }
    for (auto& [pair, ratio] : links.ratios)
    {
        // A mean of several ratios can fall just below --usable by rounding alone.
        ratio = ratio < *plan.usable - 1e-9 ? std::min(ratio, highest) : ratio;
    }
}

} // namespace

TdmaLinks
ReadListedLinks(const Plan& plan)
{
    TdmaLinks links = TdmaReadLinks(plan.links, plan.linksChannel, plan.warn);
    SetLinkMargins(plan, links);
    KeepBelowUsable(plan, links);
    return links;
}

} // namespace ns3::tdma
