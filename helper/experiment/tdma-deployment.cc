// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-deployment.h"

#include "tdma-field.h"
#include "tdma-listed-links.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/tdma-energy-helper.h"
#include "ns3/tdma-fast-channel.h"

#include <algorithm>
#include <set>

namespace ns3::tdma
{
namespace
{

constexpr double USUAL_DURATION_S = 20;
constexpr double SPEED_OF_LIGHT_M_S = 299792458;

Ptr<SpectrumChannel>
MakeChannel(const Plan& plan, const Ptr<PropagationLossModel>& loss)
{
    Ptr<SpectrumChannel> channel = CreateObject<TdmaFastChannel>();
    if (plan.usesStockChannel)
    {
        channel = CreateObject<SingleModelSpectrumChannel>();
    }
    if (plan.radio == TdmaScenario::Radio::DISK || !plan.links.empty())
    {
        // Where there is no link the model gives -1000 dBm, which need not be delivered.
        channel->SetAttribute("MaxLossDb", DoubleValue(500));
    }
    channel->AddPropagationLossModel(loss);
    // The coordinates of a listed network are only for drawing it.
    if (plan.links.empty())
    {
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    }
    return channel;
}

void
CheckSettings(const Plan& plan)
{
    if (std::string error = plan.model->GetConfigurationError(); !error.empty())
    {
        throw InputError(error);
    }
    if (*plan.range / SPEED_OF_LIGHT_M_S >= plan.model->GetGuardTime().GetSeconds() / 2)
    {
        throw InputError("--range is too long for ns3::TdmaMac::GuardTime, which must exceed a "
                         "frame's round trip");
    }
}

// The nodes would find these limits out themselves, but only after a long run on a dense network.

DegreeCheck
MakeDegreeCheck(const Plan& plan, const Deployment& network)
{
    // Without a set-up the limit is the memory for the graphs.
    constexpr uint64_t MAX_ENDS = 20'000'000;
    uint64_t limit = plan.traits.hasSetUp ? plan.model->GetSettings().node.maxNeighbors
                                          : MAX_ENDS / network.places.size();
    return [&plan, &network, limit](uint32_t node, size_t degree) {
        if (degree > limit)
        {
            throw InputError("node " + network.places[node].id + " has " + std::to_string(degree) +
                             " neighbours and interferers, and the limit is " +
                             std::to_string(limit) + (plan.links.empty() ? ": lower --range" : ""));
        }
    };
}

void
CheckSlots(const Deployment& network, const TdmaMacSettings::OwnSlot& settings)
{
    std::string need = "a node has " + std::to_string(network.maxTwoHop) +
                       " others within two hops, so phase 1 needs at least " +
                       std::to_string(network.maxTwoHop + 1) + " slots";
    if (uint64_t limit = settings.maxSlots; network.maxTwoHop >= limit)
    {
        throw InputError(need + ", and the limit is " + std::to_string(limit));
    }
    if (uint64_t slots = settings.initialSlots; slots != 0 && network.maxTwoHop >= slots)
    {
        throw InputError("S = " + std::to_string(slots) + " is too small: " + need);
    }
}

void
PlaceNodes(const Plan& plan, const TdmaLinks& listed, Deployment& network)
{
    if (!plan.links.empty())
    {
        network.places = listed.places;
        return;
    }
    if (plan.mobility.empty())
    {
        network.places = MakePlaces(plan);
        return;
    }
    TdmaMovement movement(plan.mobility);
    network.places = plan.nodes || !plan.places.empty() ? MakePlaces(plan) : movement.GetPlaces();
    network.legs = movement.Apply(network.places);
    if (!movement.GetWarning().empty())
    {
        plan.warn(movement.GetWarning());
    }
}

void
CheckAddresses(const std::vector<uint32_t>& addresses, const Deployment& network)
{
    if (!addresses.empty() && addresses.size() != network.places.size())
    {
        throw InputError("--addresses has " + std::to_string(addresses.size()) +
                         " addresses, and the network " + std::to_string(network.places.size()) +
                         " nodes");
    }
    std::set<uint32_t> seen;
    for (size_t i = 0; i < addresses.size(); i++)
    {
        if (addresses[i] > TDMA_MAX_ADDRESS || !seen.insert(addresses[i]).second ||
            TdmaIsGroup(TdmaAddressFromInt(static_cast<uint16_t>(addresses[i]))))
        {
            throw InputError("--addresses: node " + network.places[i].id + " cannot have " +
                             std::to_string(addresses[i]) +
                             ", since each node needs its own, and 0x8000 to 0x9fff, 0xfffe and "
                             "0xffff are reserved");
        }
    }
}

Time
FindDuration(const Plan& plan, const Deployment& network)
{
    Time last = network.events.empty() ? Time() : network.events.back().time;
    if (plan.duration)
    {
        for (const auto& event : network.events)
        {
            if (event.time > Seconds(*plan.duration))
            {
                plan.warn(
                    TdmaFileError(
                        plan.events,
                        event.line,
                        "this event and those after it come after --duration, and are left out")
                        .what());
                break;
            }
        }
        return Seconds(*plan.duration);
    }
    for (const auto& legs : network.legs)
    {
        last = legs.empty() ? last : Max(last, legs.back().time);
    }
    return !plan.pattern.HasTraffic() && !plan.IsDynamic()
               ? Time()
               : last + Seconds(USUAL_DURATION_S / plan.timeScale);
}

void
AddReceptionLoss(const NetDeviceContainer& devices, double probability)
{
    for (uint32_t i = 0; i < devices.GetN() && probability > 0; i++)
    {
        auto model = CreateObject<RateErrorModel>();
        model->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
        model->SetRate(probability);
        model->AssignStreams(LOSS_STREAMS + i);
        SetReceiveErrorModel(TdmaDeviceView::Get(devices.Get(i))->GetPhy(), model);
    }
}

void
AddEnergy(const Plan& plan, const Deployment& network, const NetDeviceContainer& devices)
{
    if (!plan.batteryJ)
    {
        TdmaEnergyHelper().InstallMeters(devices);
        return;
    }
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(*plan.batteryJ));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    TdmaEnergyHelper().Install(devices, batteries.Install(network.nodes));
}

/// Sets the losses by which the network is judged, and returns those that its frames meet.
Ptr<PropagationLossModel>
MakeLosses(const Plan& plan, const TdmaLinks& listed, Deployment& network)
{
    double powerDbm = plan.model->GetSettings().radio.txPowerDbm;
    if (!plan.replay)
    {
        return network.loss =
                   plan.links.empty()
                       ? MakeLoss(plan)
                       : TdmaCreateLinkLoss(listed, network.nodes, plan.payload, powerDbm);
    }
    auto average = [&](const std::vector<uint8_t>& channels) {
        return TdmaCreateMeanReplayLoss(listed, network.nodes, plan.payload, powerDbm, channels);
    };
    network.loss = average(plan.GetChannels());
    if (plan.HopsInOwnSlots())
    {
        network.peakLoss = TdmaCreatePeakReplayLoss(listed,
                                                    network.nodes,
                                                    plan.payload,
                                                    powerDbm,
                                                    plan.GetChannels());
    }
    else
    {
        network.firstChannelLoss = average({plan.GetChannels()[0]});
    }
    network.allChannelsLoss = average(listed.GetChannels());
    return TdmaCreateReplayLoss(listed, network.nodes, plan.payload, powerDbm);
}

void
FindGraphs(const Plan& plan, Deployment& network)
{
    network.txPowerDbm = plan.model->GetSettings().radio.txPowerDbm;
    network.linkGainDb = plan.model->GetLinkGainDb();
    network.audibleGainDb = plan.model->GetInterferenceGainDb();
    network.doubtDb = plan.traits.hasSetUp ? plan.model->GetSettings().hardware.rssiErrorDb : 0;
    DegreeCheck check = MakeDegreeCheck(plan, network);
    if (plan.connected)
    {
        Connect(plan, network, check);
    }
    network.sinks = FindSinks(plan, network.places);
    network.audible =
        TdmaFindLinks(network.nodes, network.GetAudibleLoss(), network.audibleGainDb, check);
    network.links = TdmaFindLinks(network.nodes, network.loss, network.linkGainDb, check);
    network.maxTwoHop = TdmaLargestTwoHopSet(network.audible);
    if (plan.traits.hasSetUp)
    {
        CheckSlots(network, plan.model->GetSettings().ownSlot);
    }
    network.parents = TdmaShortestHopTree(network.links, network.sinks);
    network.receivers =
        TdmaReceiverSets(network.links, network.parents, plan.mode.value_or(TdmaMode::BROADCAST));
    network.conflictGraph = TdmaConflictGraph(network.audible, network.receivers);
}

/// The same radio, loss and battery under every scheme.
void
InstallDevices(const Plan& plan, Deployment& network)
{
    network.SetDevices(plan.scheme.install(plan, network));
    TdmaHelper::AssignStreams(network.devices, DEVICE_STREAMS);
    if (plan.captures)
    {
        TdmaHelper::EnableCapture(network.devices);
    }
    if (plan.hasDestructiveCollisions)
    {
        TdmaHelper::EnableDestructiveCollisions(network.devices);
    }
    AddReceptionLoss(network.devices, plan.loss);
    AddEnergy(plan, network, network.devices);
}

void
InstallRouting(const Plan& plan, Deployment& network)
{
    network.firstParents = network.parents;
    network.hasTree = plan.BuildsTree() || plan.traits.hasCells;
    if (network.hasTree || plan.pattern.NeedsRoutes() || plan.traits.joins)
    {
        double leastDbm = network.txPowerDbm + network.linkGainDb;
        for (uint32_t sink : network.sinks)
        {
            TdmaHelper::SetSink(network.devices.Get(sink));
        }
        network.routing.emplace(*plan.routing).SetHardware(plan.model->GetSettings().hardware);
        network.routing->Install(network.devices, network.sinks[0], leastDbm);
        network.routing->AssignStreams(TREE_STREAMS);
        auto isForNode = [&](const TdmaFlow& flow) {
            return flow.destination < network.places.size() && !network.IsSink(flow.destination);
        };
        if (plan.flows.empty() ? plan.pattern.goesDown
                               : std::any_of(network.flows.begin(), network.flows.end(), isForNode))
        {
            network.routing->EnableDownwardRoutes();
        }
    }
}

} // namespace

Deployment
Deploy(const Plan& plan)
{
    TdmaLinks listed = plan.links.empty() ? TdmaLinks() : ReadListedLinks(plan);
    CheckSettings(plan);
    Deployment network;
    PlaceNodes(plan, listed, network);
    CheckAddresses(plan.addresses, network);
    if (!plan.events.empty())
    {
        network.events = TdmaReadEvents(plan.events, network.GetIds());
    }
    network.duration = FindDuration(plan, network);
    network.isOn.assign(network.places.size(), true);
    network.nodes = TdmaCreateNodes(network.places, !network.legs.empty());
    for (uint32_t i = 0; i < network.nodes.GetN(); i++)
    {
        network.mobility.push_back(network.nodes.Get(i)->GetObject<MobilityModel>());
    }
    network.channel = MakeChannel(plan, MakeLosses(plan, listed, network));
    FindGraphs(plan, network);
    network.flows = TdmaResolveFlows(plan.flows, plan.storedFlows, network.GetIds(), network.sinks);
    InstallDevices(plan, network);
    InstallRouting(plan, network);
    AddWifi(plan, network);
    return network;
}

} // namespace ns3::tdma
