// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-network.h"

#include "ns3/tdma-router.h"

namespace ns3::tdma
{

void
Network::SetDevices(const NetDeviceContainer& installed)
{
    devices = installed;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        macs.push_back(TdmaDeviceView::Get(devices.Get(i))->GetMac());
    }
}

bool
Network::IsSink(uint32_t node) const
{
    return std::find(sinks.begin(), sinks.end(), node) != sinks.end();
}

bool
Network::IsAnySinkOn() const
{
    return std::any_of(sinks.begin(), sinks.end(), [this](uint32_t sink) { return isOn[sink]; });
}

std::vector<std::string>
Network::GetIds() const
{
    std::vector<std::string> ids(places.size());
    std::transform(places.begin(), places.end(), ids.begin(), [](const TdmaPlace& place) {
        return place.id;
    });
    return ids;
}

std::map<Mac16Address, uint32_t>
Network::GetIndices() const
{
    std::map<Mac16Address, uint32_t> indices;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        indices[macs[i] ? macs[i]->GetShortAddress()
                        : TdmaDeviceView::Get(devices.Get(i))->GetAddress()] = i;
    }
    return indices;
}

std::vector<uint32_t>
Network::GetRoutes() const
{
    if (!hasTree)
    {
        return parents;
    }
    std::map<Mac16Address, uint32_t> indices = GetIndices();
    std::vector<uint32_t> routes;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto router = devices.Get(i)->GetObject<TdmaRouter>();
        std::optional<Mac16Address> parent = router    ? router->GetParent()
                                             : macs[i] ? macs[i]->GetParent()
                                                       : std::nullopt;
        auto found = parent ? indices.find(*parent) : indices.end();
        routes.push_back(found == indices.end() ? i : found->second);
    }
    return routes;
}

uint64_t
Network::GetRoutingMessages() const
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto router = devices.Get(i)->GetObject<TdmaRouter>();
        count += router ? router->GetMessageCount() : 0;
    }
    return count;
}

Ptr<PropagationLossModel>
Network::GetAudibleLoss() const
{
    return peakLoss ? peakLoss : loss;
}

bool
Network::IsSurelyLink(uint32_t a, uint32_t b) const
{
    return TdmaIsLink(mobility[a], mobility[b], loss, linkGainDb + doubtDb);
}

bool
Network::IsSurelyAudible(uint32_t a, uint32_t b) const
{
    return TdmaIsLink(mobility[a], mobility[b], GetAudibleLoss(), audibleGainDb + doubtDb);
}

} // namespace ns3::tdma
