// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-installers.h"

#include "ns3/boolean.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"
#include "ns3/tdma-cell-file.h"
#include "ns3/tdma-central-scheduler.h"
#include "ns3/tdma-fast-channel.h"
#include "ns3/tdma-schedule-file.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <deque>

namespace ns3::tdma
{
namespace
{

/// Unless they are given: from 1 and without the multicast addresses, whatever the process has
/// allocated before.
Mac16Address
GetAddressOf(const Plan& plan, uint32_t node)
{
    if (!plan.addresses.empty())
    {
        return TdmaAddressFromInt(static_cast<uint16_t>(plan.addresses.at(node)));
    }
    constexpr uint32_t FIRST_MULTICAST = 0x8000;
    constexpr uint32_t MULTICASTS = 0x2000;
    return TdmaAddressFromInt(
        static_cast<uint16_t>(node + 1 + (node + 1 >= FIRST_MULTICAST ? MULTICASTS : 0)));
}

NetDeviceContainer
InstallOurs(const Plan& plan, const Deployment& network)
{
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < network.nodes.GetN(); i++)
    {
        auto device = CreateObject<TdmaLrWpanNetDevice>();
        device->GetMac()->SetSettings(plan.model->GetSettings());
        device->SetAddress(GetAddressOf(plan, i));
        device->SetChannel(network.channel);
        network.nodes.Get(i)->AddDevice(device);
        // No stack lies above it.
        device->GetMac()->SetReceiveCallback({});
        devices.Add(device);
    }
    return devices;
}

/// The nodes run on the schedule, or with a reducer start from it.
NetDeviceContainer
InstallOnSchedule(const Plan& plan, Deployment& network, const TdmaSchedule& schedule)
{
    if (!plan.traits.hasSetUp)
    {
        NetDeviceContainer devices = InstallOurs(plan, network);
        TdmaHelper::SetSchedule(devices, schedule, network.receivers);
        return devices;
    }
    NetDeviceContainer devices = InstallOwnSlots(plan, network);
    for (uint32_t i = 0; i < schedule.size(); i++)
    {
        Ptr<TdmaMac> mac = TdmaHelper::GetMac(devices.Get(i));
        if (schedule[i].slot == 0 ||
            !mac->SetAttributeFailSafe("PresetSlot", UintegerValue(schedule[i].slot)) ||
            !mac->GetConfigurationError().empty())
        {
            throw InputError("a reducer cannot start from this schedule: node " +
                             network.places[i].id + " has no slot within MaxSlots");
        }
    }
    return devices;
}

bool
HasLink(const Network& network, uint32_t a, uint32_t b)
{
    return std::binary_search(network.links[a].begin(), network.links[a].end(), b);
}

/// Each node takes the peer with the fewest hops along cells to the sink. Others keep their parent.
void
RouteAlongCells(const Plan& plan, const std::vector<TdmaStoredCell>& cells, Deployment& network)
{
    TdmaGraph senders(network.places.size());
    for (const TdmaStoredCell& cell : cells)
    {
        senders[cell.receiver].push_back(cell.sender);
    }
    std::vector<bool> isRouted(senders.size());
    for (uint32_t sink : network.sinks)
    {
        isRouted[sink] = true;
    }
    for (std::deque<uint32_t> parents(network.sinks.begin(), network.sinks.end()); !parents.empty();
         parents.pop_front())
    {
        for (uint32_t child : senders[parents.front()])
        {
            if (!isRouted[child])
            {
                isRouted[child] = true;
                network.parents[child] = parents.front();
                parents.push_back(child);
            }
        }
    }
    network.hasFixedRoutes = true;
    auto first = std::find(isRouted.begin(), isRouted.end(), false);
    if (first != isRouted.end() && plan.pattern.NeedsRoutes())
    {
        plan.warn(plan.schedule + ": the cells of " +
                  std::to_string(std::count(first, isRouted.end(), false)) + " nodes, such as '" +
                  network.places[first - isRouted.begin()].id + "', do not lead to the sink '" +
                  network.places[network.sinks[0]].id +
                  "' (see --sink), so these take ideal routes, if need be through the shared cell");
    }
}

/// The stock MAC assesses the channel only while it contends, so at other times its PHY needs no
/// Wi-Fi.
void
SpareForeignSignals(StockDevice& device)
{
    if (auto* channel = dynamic_cast<TdmaFastChannel*>(PeekPointer(device.GetChannel())))
    {
        channel->SetAssessing(device.GetPhy(), false);
        TdmaConnect<StockMacState, StockMacState>(
            device.GetMac(),
            "MacState",
            [channel, phy = PeekPointer(device.GetPhy())](StockMacState, StockMacState state) {
                channel->SetAssessing(phy, state == wpan::MAC_CSMA);
            });
    }
}

} // namespace

NetDeviceContainer
InstallOwnSlots(const Plan& plan, Deployment& network)
{
    NetDeviceContainer devices = InstallOurs(plan, network);
    // Nodes that send to all their neighbours find them for themselves.
    if (network.receivers != network.links ||
        (plan.IsDynamic() && plan.mode.value_or(TdmaMode::BROADCAST) != TdmaMode::BROADCAST))
    {
        TdmaHelper::SetReceivers(devices, network.receivers);
    }
    return devices;
}

NetDeviceContainer
InstallCentral(const Plan& plan, Deployment& network)
{
    return InstallOnSchedule(
        plan,
        network,
        TdmaScheduleCentrally(network.audible, network.conflictGraph, plan.hasLocalFrames));
}

/// Nodes that misread signals can have had receivers that are a little too far for a link here.
void
TakeReceivers(const Plan& plan, const TdmaGraph& stored, Deployment& network)
{
    // A receiver that is still farther shows that the file is for another network.
    constexpr double MOST_MISREAD_DB = 20;
    size_t leftOut = 0;
    std::string first;
    for (uint32_t i = 0; i < network.links.size(); i++)
    {
        network.receivers[i].clear();
        for (uint32_t receiver : stored[i])
        {
            if (HasLink(network, i, receiver))
            {
                network.receivers[i].push_back(receiver);
            }
            else if (!TdmaIsLink(network.mobility[i],
                                 network.mobility[receiver],
                                 network.loss,
                                 network.linkGainDb - MOST_MISREAD_DB))
            {
                throw TdmaFileError(plan.schedule,
                                    "node " + network.places[i].id +
                                        " has no link to its receiver " +
                                        network.places[receiver].id +
                                        " in this network (--mode replaces the file's receivers)");
            }
            else if (leftOut++ == 0)
            {
                first = network.places[receiver].id + " of node " + network.places[i].id;
            }
        }
    }
    if (leftOut > 0)
    {
        plan.warn(plan.schedule +
                  ": receivers to which there is no link in this network are left out: " +
                  std::to_string(leftOut) + ", such as the receiver " + first +
                  " (--mode replaces all of the file's receivers)");
    }
}

NetDeviceContainer
InstallFixed(const Plan& plan, Deployment& network)
{
    if (plan.hasLocalFrames && !plan.traits.hasSetUp)
    {
        throw InputError(
            "--frames=local cannot change the slotframes of a fixed schedule without --reducer");
    }
    TdmaStoredSchedule stored = TdmaReadSchedule(plan.schedule, network.GetIds());
    if (stored.receivers && !plan.mode)
    {
        TakeReceivers(plan, *stored.receivers, network);
    }
    network.conflictGraph = TdmaConflictGraph(network.audible, network.receivers);
    return InstallOnSchedule(plan, network, stored.schedule);
}

NetDeviceContainer
InstallTsch(const Plan& plan, Deployment& network)
{
    NetDeviceContainer devices = InstallOurs(plan, network);
    TdmaHelper::SetReceivers(devices, network.receivers);
    return devices;
}

NetDeviceContainer
InstallTschOnGivenCells(const Plan& plan, Deployment& network)
{
    if (plan.BuildsTree())
    {
        throw InputError("--scheduler=" + plan.scheduler +
                         " takes its routes from its cells, so it needs --routing=ideal");
    }
    std::vector<TdmaStoredCell> cells = TdmaReadCells(plan.schedule, network.GetIds());
    NetDeviceContainer devices = InstallTsch(plan, network);
    for (const TdmaStoredCell& cell : cells)
    {
        try
        {
            TdmaHelper::AddTschCell(devices.Get(cell.sender),
                                    devices.Get(cell.receiver),
                                    cell.slotOffset,
                                    cell.frame,
                                    cell.channelOffset);
        }
        catch (const std::invalid_argument& error)
        {
            throw TdmaFileError(plan.schedule, cell.line, error.what());
        }
    }
    // No error, since nodes that misread signals can have used a link that is a little too weak.
    auto weak = std::find_if(cells.begin(), cells.end(), [&](const TdmaStoredCell& cell) {
        return !HasLink(network, cell.sender, cell.receiver);
    });
    if (weak != cells.end())
    {
        plan.warn(TdmaFileError(
                      plan.schedule,
                      weak->line,
                      "this is the first cell between two nodes that have no link in this network")
                      .what());
    }
    RouteAlongCells(plan, cells, network);
    return devices;
}

NetDeviceContainer
InstallStock(const Plan& plan, Deployment& network)
{
    // The stock MAC draws its first sequence number from the next of ns-3's automatic streams.
    // With so many passed over, a seed gives the same run in every release of this module.
    constexpr int SKIPPED_STREAMS = 12;
    for (int i = 0; i < SKIPPED_STREAMS; i++)
    {
        RngSeedManager::GetNextStreamIndex();
    }
    const TdmaMacSettings& ours = plan.model->GetSettings();
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < network.nodes.GetN(); i++)
    {
        auto device = CreateObject<StockDevice>();
        device->SetAttribute("UseAcks", BooleanValue(plan.acks.value_or(false)));
        for (const auto& attribute : plan.stockDevice)
        {
            if (!device->SetAttributeFailSafe(attribute.first, StringValue(attribute.second)))
            {
                throw InputError("the stock device has no attribute " + attribute.first +
                                 ", or refuses the value " + attribute.second);
            }
        }
        device->SetChannel(network.channel);
        network.nodes.Get(i)->AddDevice(device);
        device->GetMac()->SetShortAddress(GetAddressOf(plan, i));
        device->GetMac()->SetPanId(plan.model->GetPanId());
        LimitQueue(device->GetMac(), ours.data.queueLimit);
        if (!ours.radio.hopping.empty())
        {
            SetChannelNumber(device->GetPhy(), plan.GetChannels()[0]);
        }
        SetTxPowerDbm(device->GetPhy(), ours.radio.txPowerDbm);
        if (!plan.wifi.empty())
        {
            SpareForeignSignals(*device);
        }
        auto access = device->GetCsmaCa();
        access->SetMacMaxBE(plan.csmaMaxBe.value_or(access->GetMacMaxBE()));
        access->SetMacMinBE(plan.csmaMinBe.value_or(access->GetMacMinBE()));
        access->SetMacMaxCSMABackoffs(plan.csmaBackoffs.value_or(access->GetMacMaxCSMABackoffs()));
        if (plan.retries)
        {
            device->GetMac()->SetMacMaxFrameRetries(*plan.retries);
        }
        devices.Add(device);
    }
    TdmaHelper::SetReceivers(devices, network.receivers);
    return devices;
}

} // namespace ns3::tdma
