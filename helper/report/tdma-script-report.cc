// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-script-report.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/names.h"
#include "ns3/tdma-energy-helper.h"
#include "ns3/tdma-fast-channel.h"
#include "ns3/tdma-helper.h"
#include "ns3/tdma-loss-profile.h"
#include "ns3/tdma-receiver.h"
#include "ns3/tdma-router.h"

#include <algorithm>
#include <stdexcept>

namespace ns3::tdma
{
namespace
{

std::string
NameHardware(const Ptr<TdmaMac>& mac)
{
    auto has = [&](TdmaHardware hardware) {
        auto attributes = TdmaHelper::GetAttributes(hardware);
        return std::all_of(attributes.begin(), attributes.end(), [&](const auto& attribute) {
            Ptr<AttributeValue> own = attribute.second->Copy();
            mac->GetAttribute(attribute.first, *own);
            // Upkeep is a setting of the protocol, and no property of the hardware.
            return attribute.first == "UpkeepInterval" ||
                   own->SerializeToString(nullptr) == attribute.second->SerializeToString(nullptr);
        });
    };
    return !mac || has(TdmaHardware::IDEAL) ? "ideal"
           : has(TdmaHardware::TYPICAL)     ? "typical"
                                            : "custom";
}

} // namespace

ScriptReport::ScriptReport(const NetDeviceContainer& devices)
{
    network.SetDevices(devices);
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<Node> node = devices.Get(i)->GetNode();
        std::string name = Names::FindName(node);
        network.places.push_back({name.empty() ? std::to_string(node->GetId()) : name, {}});
    }
    measurement.emplace(network, 1, std::nullopt);
}

void
ScriptReport::Begin()
{
    for (uint32_t i = 0; i < network.devices.GetN(); i++)
    {
        if (!network.devices.Get(i)->GetObject<TdmaEnergyModel>())
        {
            TdmaEnergyHelper().InstallMeters(network.devices.Get(i));
        }
    }
    Locate();
    m_firstPlaces = network.places;
    m_wasOn = network.isOn;
    measurement->FollowIp();
    if (!network.macs[0] || !network.macs[0]->GetAccess().GetTraits().ProtectsLinks())
    {
        CountBroadcastsByRange();
    }
    if (!network.macs[0])
    {
        WatchStockPower();
    }
    TdmaHelper::WhenReady(network.devices, [this] {
        measurement->NoteJoined();
        measurement->NoteReady();
    });
    start > Simulator::Now()
        ? void(Simulator::Schedule(start - Simulator::Now(), [this] { measurement->OpenWindow(); }))
        : measurement->OpenWindow();
}

bool
ScriptReport::HasBegun() const
{
    return !m_firstPlaces.empty();
}

Conditions
ScriptReport::Survey()
{
    if (isOver || !HasBegun())
    {
        throw std::logic_error("TdmaReportHelper: ask for the report after Simulator::Run, and "
                               "before Simulator::Destroy");
    }
    Locate();
    measurement->CloseWindow();
    measurement->Collect();
    Conditions conditions = DescribeDevices();
    network.sinks = FindSinks();
    FindGraphs(conditions);
    measurement->recorder.NoteTopology();
    DescribeTraffic(conditions);
    return conditions;
}

void
ScriptReport::WatchStockPower()
{
    Ptr<NetDevice> first = network.devices.Get(0);
    uint8_t channel = GetChannelNumber(TdmaDeviceView::Get(first)->GetPhy());
    std::set<const SpectrumPhy*> phys;
    for (uint32_t i = 0; i < network.devices.GetN(); i++)
    {
        phys.insert(PeekPointer(TdmaDeviceView::Get(network.devices.Get(i))->GetPhy()));
    }
    TdmaConnect<Ptr<SpectrumSignalParameters>>(
        first->GetChannel(),
        "TxSigParams",
        [this, channel, phys](const Ptr<SpectrumSignalParameters>& signal) {
            double watts =
                phys.count(PeekPointer(signal->txPhy)) > 0 ? GetWatts(signal->psd, channel) : 0;
            m_stockPowerDbm =
                watts > 0 ? std::round(100 * std::log10(1000 * watts)) / 10 : m_stockPowerDbm;
        });
}

void
ScriptReport::Locate()
{
    network.mobility.clear();
    network.isOn.clear();
    for (uint32_t i = 0; i < network.devices.GetN(); i++)
    {
        Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(network.devices.Get(i));
        Ptr<MobilityModel> mobility = view->GetPhy()->GetMobility();
        // The channel takes nothing from the signals of a radio that has no place.
        m_isLossless |= !mobility;
        network.mobility.push_back(
            mobility ? mobility
                     : Ptr<MobilityModel>(CreateObject<ConstantPositionMobilityModel>()));
        network.places[i].position = network.mobility[i]->GetPosition();
        network.isOn.push_back(view->IsPowered());
    }
}

Conditions
ScriptReport::DescribeDevices() const
{
    const Ptr<TdmaMac>& mac = network.macs[0];
    auto receiver =
        TdmaDeviceView::Get(network.devices.Get(0))->GetPhy()->GetObject<TdmaReceiver>();
    Conditions conditions;
    conditions.isScript = true;
    conditions.scheduler = mac ? mac->GetAccess().GetName() : "csma";
    conditions.traits = mac ? mac->GetAccess().GetTraits() : TdmaAccessTraits();
    conditions.hardware = NameHardware(mac);
    conditions.captures = receiver && receiver->Captures();
    conditions.isDestructive = receiver && receiver->IsDestructive();
    conditions.hasUpkeep =
        conditions.traits.hasSetUp && !mac->GetSettings().ownSlot.upkeepInterval.IsZero();
    conditions.isChangedFromOutside = network.isOn != m_wasOn;
    for (size_t i = 0; i < m_firstPlaces.size(); i++)
    {
        conditions.isChangedFromOutside |=
            CalculateDistance(m_firstPlaces[i].position, network.places[i].position) > 0;
    }
    conditions.isDynamic = conditions.hasUpkeep || conditions.isChangedFromOutside;
    auto channel = DynamicCast<TdmaFastChannel>(network.devices.Get(0)->GetChannel());
    conditions.hasWifi = channel && channel->HasCarriedForeignSignals();
    conditions.channels =
        mac ? mac->GetSettings().GetHopping().value_or(conditions.channels) : conditions.channels;
    conditions.warmUpS = start.GetSeconds();
    return conditions;
}

std::vector<uint32_t>
ScriptReport::FindSinks() const
{
    std::vector<uint32_t> found(sinks.begin(), sinks.end());
    for (uint32_t i = 0; i < network.devices.GetN() && sinks.empty(); i++)
    {
        if (TdmaDeviceView::Get(network.devices.Get(i))->IsSink() ||
            (network.macs[i] && network.macs[i]->GetSettings().node.isSink))
        {
            found.push_back(i);
        }
    }
    return found;
}

void
ScriptReport::FindRadio()
{
    const Ptr<TdmaMac>& mac = network.macs[0];
    Ptr<Phy> phy = TdmaDeviceView::Get(network.devices.Get(0))->GetPhy();
    auto channel = DynamicCast<SpectrumChannel>(network.devices.Get(0)->GetChannel());
    network.loss = channel && !m_isLossless ? channel->GetPropagationLossModel() : nullptr;
    if (!network.loss)
    {
        network.loss = CreateObjectWithAttributes<FixedRssLossModel>("Rss", DoubleValue(0));
    }
    network.linkGainDb = mac ? mac->GetLinkGainDb() : GetSensitivityDbm(phy) - m_stockPowerDbm;
    network.audibleGainDb = mac ? mac->GetInterferenceGainDb() : network.linkGainDb;
}

void
ScriptReport::CountBroadcastsByRange()
{
    FindRadio();
    TdmaLossProfile profile(network.loss);
    // To ask a model that may draw random numbers would change the run.
    bool mayAsk = m_isLossless || (profile.IsBounded() && !profile.Fades());
    measurement->monitor.SetAudience(
        [this, mayAsk, indices = network.GetIndices()](Mac16Address sender) {
            uint32_t from = indices.at(sender);
            std::vector<Mac16Address> audience =
                TdmaDeviceView::Get(network.devices.Get(from))->GetGroupReceivers();
            if (!audience.empty() || !mayAsk)
            {
                m_missesBroadcasts |= audience.empty();
                return audience;
            }
            FindRadio();
            for (auto [address, to] : indices)
            {
                if (to != from &&
                    TdmaIsLink(network.mobility[from],
                               network.mobility[to],
                               network.loss,
                               network.linkGainDb) &&
                    TdmaDeviceView::Get(network.devices.Get(to))->IsPowered())
                {
                    audience.push_back(address);
                }
            }
            return audience;
        });
}

void
ScriptReport::FindGraphs(Conditions& conditions)
{
    const Ptr<TdmaMac>& mac = network.macs[0];
    FindRadio();
    conditions.fades = TdmaLossProfile(network.loss).Fades();
    network.doubtDb = conditions.traits.hasSetUp ? mac->GetSettings().hardware.rssiErrorDb : 0;
    network.links = TdmaKeepOn(TdmaFindLinksAt(network.mobility, network.loss, network.linkGainDb),
                               network.isOn);
    network.audible =
        TdmaKeepOn(TdmaFindLinksAt(network.mobility, network.loss, network.audibleGainDb),
                   network.isOn);
    network.maxTwoHop = TdmaLargestTwoHopSet(network.audible);
    network.parents = TdmaShortestHopTree(network.links, network.sinks);
    network.receivers = conditions.traits.ProtectsLinks()
                            ? TdmaIntersect(TdmaGetReceivers(network.devices), network.links)
                            : network.links;
    network.conflictGraph = TdmaConflictGraph(network.audible, network.receivers);
    auto router = network.devices.Get(0)->GetObject<TdmaRouter>();
    network.hasTree = conditions.traits.hasCells || (router && router->IsDistributed());
}

void
ScriptReport::DescribeTraffic(Conditions& conditions) const
{
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    auto isSink = [&](Mac16Address address) {
        return indices.count(address) > 0 && network.IsSink(indices[address]);
    };
    bool isAllForSink = true;
    for (const auto& [id, stats] : measurement->GetFlows())
    {
        if (id.scope == TdmaFlowId::END_TO_END)
        {
            conditions.scope = id.scope;
            isAllForSink &= isSink(id.destination);
            conditions.goesDown |= isSink(id.source);
        }
    }
    conditions.hasTraffic = true;
    conditions.missesBroadcasts = m_missesBroadcasts && conditions.scope == TdmaFlowId::ONE_HOP;
    conditions.collects = isAllForSink && conditions.scope == TdmaFlowId::END_TO_END;
}

} // namespace ns3::tdma
