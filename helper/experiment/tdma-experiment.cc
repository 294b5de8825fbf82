// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-experiment.h"

#include "../report/tdma-results.h"
#include "tdma-overload.h"
#include "tdma-run.h"

#include "ns3/boolean.h"
#include "ns3/global-value.h"
#include "ns3/tdma-wifi-interferer.h"

#include <sys/resource.h>

namespace ns3
{
namespace
{

/// The stock MAC writes a true FCS only while this global value is set.
class StockChecksums
{
  public:
    StockChecksums()
    {
        GlobalValue::GetValueByName(NAME, m_before);
        GlobalValue::Bind(NAME, BooleanValue(tdma::STOCK_CAN_CHECK_FCS));
    }

    ~StockChecksums()
    {
        GlobalValue::Bind(NAME, m_before);
    }

  private:
    static constexpr const char* NAME = "ChecksumEnabled";
    BooleanValue m_before;
};

std::vector<uint32_t>
FindDeaf(const tdma::Deployment& network)
{
    auto findRoots = [&](const Ptr<PropagationLossModel>& loss) {
        return TdmaFindRoots(TdmaShortestHopTree(
            TdmaKeepOn(TdmaFindLinksAt(network.mobility, loss, network.linkGainDb), network.isOn),
            network.sinks));
    };
    std::vector<uint32_t> deaf;
    if (network.firstChannelLoss)
    {
        std::vector<uint32_t> onFirst = findRoots(network.firstChannelLoss);
        std::vector<uint32_t> onAll = findRoots(network.allChannelsLoss);
        for (uint32_t i = 0; i < onAll.size(); i++)
        {
            if (network.IsSink(onAll[i]) && !network.IsSink(onFirst[i]))
            {
                deaf.push_back(i);
            }
        }
    }
    return deaf;
}

tdma::Conditions
DescribeConditions(const tdma::Plan& plan, const tdma::Deployment& network)
{
    tdma::Conditions conditions;
    conditions.scheduler = plan.scheduler;
    conditions.traits = plan.traits;
    conditions.hardware = plan.hardware == TdmaHardware::TYPICAL ? "typical" : "ideal";
    conditions.captures = plan.captures;
    conditions.isDestructive = plan.hasDestructiveCollisions;
    conditions.hasUpkeep = plan.hasUpkeep;
    conditions.isDynamic = plan.IsDynamic();
    conditions.isChangedFromOutside = plan.IsChangedFromOutside();
    conditions.waitsForRoutes = plan.BuildsTree();
    conditions.hasTraffic = plan.pattern.HasTraffic();
    conditions.scope = plan.pattern.scope;
    conditions.collects = plan.pattern.collects;
    conditions.findOverload = [&] { return tdma::FindOverload(plan, network); };
    conditions.goesDown = plan.pattern.goesDown;
    conditions.outcome = plan.pattern.outcome;
    conditions.hasFlowFile = !plan.flows.empty();
    conditions.channels = plan.GetChannels();
    for (uint32_t wifi : plan.wifiLoad == 0.0 ? std::vector<uint32_t>() : plan.wifi)
    {
        conditions.hasWifi |=
            std::any_of(conditions.channels.begin(),
                        conditions.channels.end(),
                        [=](uint8_t channel) {
                            return TdmaWifiInterferer::Reaches(static_cast<uint8_t>(wifi), channel);
                        });
    }
    conditions.positionColumns = plan.positionColumns;
    conditions.hasListedLinks = !plan.links.empty();
    conditions.loss = plan.loss;
    conditions.deaf = FindDeaf(network);
    conditions.warmUpS = *plan.warmUp;
    conditions.timeoutS = *plan.timeout;
    conditions.timeScale = plan.timeScale;
    return conditions;
}

} // namespace

struct TdmaExperiment::Parts
{
    Parts(const TdmaScenario& scenario, const TdmaWarn& warn)
        : plan(scenario, warn),
          network(tdma::Deploy(plan))
    {
    }

    tdma::Plan plan;
    tdma::Deployment network;
    bool hasCaptures{false};
    std::optional<tdma::Run> run;
    std::optional<TdmaSummary> summary;
};

TdmaExperiment::TdmaExperiment(const TdmaScenario& scenario, const TdmaWarn& warn)
{
    if (!Simulator::Now().IsZero())
    {
        throw tdma::InputError(
            "a simulation has run already: call Simulator::Destroy before the next experiment");
    }
    m_parts = std::make_unique<Parts>(scenario, warn);
}

TdmaExperiment::~TdmaExperiment() = default;

NetDeviceContainer
TdmaExperiment::GetDevices() const
{
    return m_parts->network.devices;
}

void
TdmaExperiment::EnableCaptures(const TdmaOutputFolder& folder)
{
    const tdma::Network& network = m_parts->network;
    if (m_parts->plan.timeScale != 1)
    {
        throw tdma::InputError("--bitrate scales all times, so it cannot go with --pcap");
    }
    m_parts->hasCaptures = true;
    constexpr rlim_t SPARE_FILES = 32;
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = std::max(files.rlim_cur, network.devices.GetN() + SPARE_FILES);
    if (setrlimit(RLIMIT_NOFILE, &files) != 0)
    {
        throw tdma::InputError(
            "--pcap needs an open file for each node, and this system allows only " +
            std::to_string(files.rlim_max) + " (ulimit -n)");
    }
    if (!network.macs[0] && !tdma::STOCK_CAN_CHECK_FCS)
    {
        m_parts->plan.warn("on this release of ns-3 the stock MAC works only without checksums, so "
                           "its frames have an FCS of 0 in the pcap files");
    }
    TdmaHelper::EnableAirPcap(folder.Stage("air.pcap"), network.devices);
    // Each helper passes over the other's devices.
    TdmaHelper().EnablePcap(folder.Stage("node"), network.devices);
    TdmaHelper::EnableStockPcap(folder.Stage("node"), network.devices);
}

const TdmaSummary&
TdmaExperiment::Run(const std::function<void(const std::string& text)>& progress)
{
    Parts& parts = *m_parts;
    if (parts.run)
    {
        throw tdma::InputError("an experiment runs once");
    }
    std::optional<StockChecksums> checksums;
    if (!parts.network.macs[0])
    {
        checksums.emplace();
    }
    parts.run.emplace(parts.plan, parts.network).Execute(progress);
    if (parts.hasCaptures)
    {
        TdmaHelper::CloseCaptures();
    }
    return parts.summary.emplace(tdma::Summarize(DescribeConditions(parts.plan, parts.network),
                                                 parts.network,
                                                 parts.run->GetMeasurement()));
}

void
TdmaExperiment::Write(const TdmaOutputFolder& folder) const
{
    const Parts& parts = *m_parts;
    if (!parts.summary)
    {
        throw tdma::InputError("an experiment has results only once it has run");
    }
    tdma::WriteResults(folder,
                       DescribeConditions(parts.plan, parts.network),
                       parts.network,
                       parts.run->GetMeasurement(),
                       *parts.summary);
}

} // namespace ns3
