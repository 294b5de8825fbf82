// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-report-helper.h"

#include "tdma-results.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/names.h"
#include "ns3/tdma-energy-helper.h"
#include "ns3/tdma-helper.h"
#include "ns3/tdma-loss-profile.h"
#include "ns3/tdma-receiver.h"
#include "ns3/tdma-router.h"

#include <algorithm>
#include <stdexcept>

namespace ns3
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

/// Stands between a script's devices and the code that tdma-sim's report comes from.
class TdmaReportHelper::Report
{
  public:
    explicit Report(const NetDeviceContainer& devices)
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

    /// As the simulation starts, when the script has installed all that it will.
    void Begin()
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
        if (!network.macs[0])
        {
            WatchStockPower();
        }
        TdmaHelper::WhenReady(network.devices, [this] {
            measurement->NoteJoined();
            measurement->NoteReady();
        });
        start > Simulator::Now() ? void(Simulator::Schedule(start - Simulator::Now(),
                                                            [this] { measurement->OpenWindow(); }))
                                 : measurement->OpenWindow();
    }

    bool HasBegun() const
    {
        return !m_firstPlaces.empty();
    }

    /// Brings the network's graphs and the measurement up to now.
    tdma::Conditions Survey()
    {
        if (isOver || !HasBegun())
        {
            throw std::logic_error("TdmaReportHelper: ask for the report after Simulator::Run, and "
                                   "before Simulator::Destroy");
        }
        Locate();
        measurement->CloseWindow();
        measurement->Collect();
        tdma::Conditions conditions = DescribeDevices();
        std::optional<uint32_t> found = FindSink();
        network.sink = found.value_or(0);
        FindGraphs(conditions);
        measurement->recorder.NoteTopology();
        DescribeTraffic(conditions, found.has_value());
        return conditions;
    }

    tdma::Network network;
    std::optional<tdma::Measurement> measurement;
    std::optional<uint32_t> sink;
    Time start;
    bool isOver{false};

  private:
    /// The stock PHY does not tell its power, so that is read from the frames on the channel.
    void WatchStockPower()
    {
        Ptr<NetDevice> first = network.devices.Get(0);
        uint8_t channel = tdma::GetChannelNumber(TdmaDeviceView::Get(first)->GetPhy());
        std::set<const SpectrumPhy*> phys;
        for (uint32_t i = 0; i < network.devices.GetN(); i++)
        {
            phys.insert(PeekPointer(TdmaDeviceView::Get(network.devices.Get(i))->GetPhy()));
        }
        TdmaConnect<Ptr<SpectrumSignalParameters>>(
            first->GetChannel(),
            "TxSigParams",
            [this, channel, phys](const Ptr<SpectrumSignalParameters>& signal) {
                double watts = phys.count(PeekPointer(signal->txPhy)) > 0
                                   ? tdma::GetWatts(signal->psd, channel)
                                   : 0;
                m_stockPowerDbm =
                    watts > 0 ? std::round(100 * std::log10(1000 * watts)) / 10 : m_stockPowerDbm;
            });
    }

    void Locate()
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

    tdma::Conditions DescribeDevices() const
    {
        const Ptr<TdmaMac>& mac = network.macs[0];
        auto receiver =
            TdmaDeviceView::Get(network.devices.Get(0))->GetPhy()->GetObject<TdmaReceiver>();
        tdma::Conditions conditions;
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
        conditions.warmUpS = start.GetSeconds();
        return conditions;
    }

    std::optional<uint32_t> FindSink() const
    {
        for (uint32_t i = 0; i < network.devices.GetN() && !sink; i++)
        {
            auto router = network.devices.Get(i)->GetObject<TdmaRouter>();
            if (router ? router->IsSink()
                       : network.macs[i] && network.macs[i]->GetSettings().node.isSink)
            {
                return i;
            }
        }
        return sink;
    }

    /// Only now, since asking a fading channel for gains during the run would change the run.
    void FindGraphs(tdma::Conditions& conditions)
    {
        const Ptr<TdmaMac>& mac = network.macs[0];
        Ptr<tdma::Phy> phy = TdmaDeviceView::Get(network.devices.Get(0))->GetPhy();
        auto channel = DynamicCast<SpectrumChannel>(network.devices.Get(0)->GetChannel());
        network.loss = channel && !m_isLossless ? channel->GetPropagationLossModel() : nullptr;
        if (!network.loss)
        {
            network.loss = CreateObjectWithAttributes<FixedRssLossModel>("Rss", DoubleValue(0));
        }
        conditions.fades = TdmaLossProfile(network.loss).Fades();
        network.linkGainDb =
            mac ? mac->GetLinkGainDb() : tdma::GetSensitivityDbm(phy) - m_stockPowerDbm;
        network.audibleGainDb = mac ? mac->GetInterferenceGainDb() : network.linkGainDb;
        network.doubtDb = conditions.traits.hasSetUp ? mac->GetSettings().hardware.rssiErrorDb : 0;
        network.links =
            TdmaKeepOn(TdmaFindLinksAt(network.mobility, network.loss, network.linkGainDb),
                       network.isOn);
        network.audible =
            TdmaKeepOn(TdmaFindLinksAt(network.mobility, network.loss, network.audibleGainDb),
                       network.isOn);
        network.maxTwoHop = TdmaLargestTwoHopSet(network.audible);
        network.parents = TdmaShortestHopTree(network.links, network.sink);
        network.receivers = conditions.traits.ProtectsLinks()
                                ? TdmaIntersect(TdmaGetReceivers(network.devices), network.links)
                                : network.links;
        network.conflictGraph = TdmaConflictGraph(network.audible, network.receivers);
        auto router = network.devices.Get(0)->GetObject<TdmaRouter>();
        network.hasTree = conditions.traits.hasCells || (router && router->IsDistributed());
    }

    void DescribeTraffic(tdma::Conditions& conditions, bool hasSink) const
    {
        Mac16Address address = TdmaDeviceView::Get(network.devices.Get(network.sink))->GetAddress();
        bool isAllForSink = hasSink;
        for (const auto& [id, stats] : measurement->GetFlows())
        {
            if (id.scope == TdmaFlowId::END_TO_END)
            {
                conditions.scope = id.scope;
                isAllForSink &= id.destination == address;
            }
        }
        conditions.hasTraffic = true;
        conditions.collects = isAllForSink && conditions.scope == TdmaFlowId::END_TO_END;
    }

    std::vector<TdmaPlace> m_firstPlaces; ///< Empty until the simulation has started.
    std::vector<bool> m_wasOn;
    bool m_isLossless{false};
    double m_stockPowerDbm{0};
};

void
TdmaReportHelper::Install(const NetDeviceContainer& devices)
{
    NS_ABORT_MSG_IF(m_report || devices.GetN() == 0,
                    "TdmaReportHelper: it is installed once, on at least one device");
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        NS_ABORT_MSG_IF(!TdmaDeviceView::Find(devices.Get(i)),
                        "TdmaReportHelper: install it on the TDMA or LR-WPAN devices, and not on "
                            << devices.Get(i)->GetInstanceTypeId());
        NS_ABORT_MSG_IF(devices.Get(i)->GetInstanceTypeId() !=
                                devices.Get(0)->GetInstanceTypeId() ||
                            devices.Get(i)->GetChannel() != devices.Get(0)->GetChannel(),
                        "TdmaReportHelper: the devices must be of one kind and on one channel; "
                        "give each group a helper of its own");
    }
    m_report = std::make_shared<Report>(devices);
    // The devices call into the report, so one of them keeps it until it is disposed of.
    TdmaDeviceView::Listener listener;
    listener.disposing = [report = m_report] { report->isOver = true; };
    TdmaDeviceView::Get(devices.Get(0))->Subscribe(listener);
    Simulator::ScheduleNow([report = m_report] { report->Begin(); });
}

TdmaReportHelper::Report&
TdmaReportHelper::Get() const
{
    NS_ABORT_MSG_UNLESS(m_report, "TdmaReportHelper: call Install first");
    return *m_report;
}

void
TdmaReportHelper::SetSink(const Ptr<NetDevice>& device)
{
    const NetDeviceContainer& devices = Get().network.devices;
    auto found = std::find(devices.Begin(), devices.End(), device);
    NS_ABORT_MSG_IF(found == devices.End(), "TdmaReportHelper: the sink is not among the devices");
    Get().sink = static_cast<uint32_t>(found - devices.Begin());
}

void
TdmaReportHelper::SetIds(const std::vector<std::string>& ids)
{
    std::vector<TdmaPlace>& places = Get().network.places;
    NS_ABORT_MSG_IF(ids.size() != places.size(), "TdmaReportHelper: each device needs one id");
    for (size_t i = 0; i < ids.size(); i++)
    {
        places[i].id = ids[i];
    }
}

void
TdmaReportHelper::SetStart(const Time& start)
{
    NS_ABORT_MSG_IF(Get().HasBegun(),
                    "TdmaReportHelper: call SetStart before the simulation starts");
    Get().start = start;
    Get().measurement->SetStart(start);
}

TdmaSummary
TdmaReportHelper::GetSummary() const
{
    Report& report = Get();
    return tdma::Summarize(report.Survey(), report.network, *report.measurement);
}

TdmaSummary
TdmaReportHelper::Write(const std::string& folder) const
{
    Report& report = Get();
    tdma::Conditions conditions = report.Survey();
    TdmaSummary summary = tdma::Summarize(conditions, report.network, *report.measurement);
    TdmaOutputFolder output(folder);
    tdma::WriteResults(output, conditions, report.network, *report.measurement, summary);
    output.Publish();
    return summary;
}

} // namespace ns3
