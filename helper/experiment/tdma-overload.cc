// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-overload.h"

#include <cmath>

namespace ns3::tdma
{
namespace
{

constexpr double ROOM = 1.25;

/// How often a frame is sent, in the mean, if --loss is all that it meets.
double
CountTries(const Plan& plan, bool isUnicast)
{
    const TdmaMacSettings& settings = plan.model->GetSettings();
    double failure = settings.UsesAcks() && isUnicast ? 1 - std::pow(1 - plan.loss, 2) : 0;
    double tries = 1;
    for (unsigned retry = 0; retry < settings.data.maxRetries; retry++)
    {
        tries = 1 + failure * tries;
    }
    return tries;
}

double
RoundUpToTwoDigits(double value)
{
    double unit = std::pow(10, std::floor(std::log10(value)) - 1);
    return std::ceil(value / unit) * unit;
}

} // namespace

std::optional<TdmaOverload>
FindOverload(const Plan& plan, const Deployment& network)
{
    std::optional<TdmaOverload> worst;
    if (!plan.traits.ProtectsLinks() || !plan.pattern.findLoads || plan.interval == 0 ||
        (plan.traits.hasCells && plan.pattern.goesDown))
    {
        return worst;
    }
    std::vector<TrafficPattern::Load> loads = plan.pattern.findLoads(network);
    double worstLoad = 1;
    for (uint32_t i = 0; i < loads.size(); i++)
    {
        const Ptr<TdmaMac>& mac = network.macs[i];
        if (mac->GetSlot() == 0 || mac->GetFrameSlots() == 0)
        {
            continue;
        }
        double needed = loads[i].sources * CountTries(plan, loads[i].isUnicast) / plan.interval;
        double given = mac->GetSendingRate() + mac->GetAccess().GetSharedRate();
        if (given > 0 && needed / given > worstLoad)
        {
            worstLoad = needed / given;
            worst = {i, needed, given, RoundUpToTwoDigits(ROOM * worstLoad * plan.interval)};
        }
    }
    return worst;
}

} // namespace ns3::tdma
