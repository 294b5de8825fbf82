// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-run.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <cmath>
#include <iomanip>
#include <sstream>
#include <utility>

namespace ns3::tdma
{

NS_LOG_COMPONENT_DEFINE("TdmaExperiment");

namespace
{

/// The longest that a run goes on unasked, for upkeep to mend its schedule.
constexpr double GRACE_S = 30;
/// After the traffic, the wait for its last packets ends once none has made a hop for so long.
constexpr double DRAIN_PATIENCE_S = 60;
/// It takes no longer than this, or than the traffic did.
constexpr double DRAIN_S = 300;
constexpr uint64_t WATCH_INTERVAL_MS = 50;
/// No multiple of a cycle of upkeep, so that the clocks are seen at all its phases.
constexpr uint64_t QUIET_INTERVAL_MS = 1150;

} // namespace

Run::Run(const Plan& plan, Deployment& network)
    : m_plan(plan),
      m_network(network),
      m_changes(plan.IsDynamic() ? std::make_optional<Changes>(plan, network) : std::nullopt),
      m_measurement(network, plan.timeScale, plan.pattern.scope),
      m_traffic(Seconds(plan.interval), plan.payload)
{
    m_traffic.SetArrivals(plan.arrivals);
    GiveIdealRoutes();
    if (network.hasTree)
    {
        network.routing->WhenParentChanges([this](uint32_t node, uint32_t) {
            m_lastGain = m_everRouted.insert(node).second ? Simulator::Now() : m_lastGain;
        });
    }
    if (m_changes)
    {
        m_measurement.monitor.SetAudience(
            [this](Mac16Address sender) { return m_changes->GetAudience(sender); });
    }
}

void
Run::Execute(const Progress& progress)
{
    m_progress = progress;
    AwaitNodes();
    Watch();
    Simulator::Run();
    if (!m_measurement.IsWindowClosed())
    {
        m_measurement.CloseWindow();
    }
    for (auto [source, count] : CountWithheld())
    {
        m_measurement.withheld[source] = count - m_withheldBefore[source];
    }
    if (!m_measurement.recorder.GetFault().empty())
    {
        throw InputError(m_measurement.recorder.GetFault());
    }
}

const Measurement&
Run::GetMeasurement() const
{
    return m_measurement;
}

NetDeviceContainer
Run::FindAwaited() const
{
    NetDeviceContainer devices;
    std::vector<uint32_t> roots = TdmaFindRoots(m_network.parents);
    for (uint32_t i = 0; i < m_network.devices.GetN(); i++)
    {
        // TSCH's coordinators are the sinks, so other components never join.
        if (!m_plan.traits.joins || m_network.IsSink(roots[i]))
        {
            devices.Add(m_network.devices.Get(i));
        }
    }
    return devices;
}

bool
Run::AreAllIn() const
{
    NetDeviceContainer devices = FindAwaited();
    return std::all_of(devices.Begin(), devices.End(), [](const Ptr<NetDevice>& device) {
        Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(device);
        return !view->GetMac() || !view->IsAlive() ||
               view->GetMac()->GetState() == TdmaState::READY;
    });
}

void
Run::AwaitNodes()
{
    m_awaitsNodes = true;
    TdmaHelper::WhenReady(FindAwaited(), [this] { OnAllIn(); });
}

void
Run::OnAllIn()
{
    if (!std::exchange(m_awaitsNodes, false))
    {
        return;
    }
    m_measurement.NoteJoined();
    if (!m_network.hasTree)
    {
        OnReady();
        return;
    }
    // With no patience, which passes over the nodes that have left again meanwhile.
    m_network.routing->WhenRouted([this] { AreAllIn() ? OnReady() : AwaitNodes(); }, Time());
}

bool
Run::IsSetUpStuck()
{
    // TSCH's nodes can leave and join for ever, and that is no progress.
    if (uint32_t joined =
            m_plan.traits.joins ? m_measurement.recorder.CountIn(TdmaState::READY) : 0;
        joined > m_mostJoined)
    {
        m_mostJoined = joined;
        m_lastGain = Simulator::Now();
    }
    return Simulator::Now() -
               Max(m_lastGain,
                   m_plan.traits.joins ? Time() : m_measurement.recorder.GetLastProgress()) >
           Seconds(*m_plan.timeout);
}

std::map<Mac16Address, uint64_t>
Run::CountWithheld() const
{
    std::map<Mac16Address, uint64_t> counts;
    ApplicationContainer sources = m_traffic.GetSources();
    for (uint32_t i = 0; i < sources.GetN(); i++)
    {
        if (auto source = StaticCast<TdmaTrafficSource>(sources.Get(i));
            source->GetWithheldCount() > 0)
        {
            counts[source->GetForwarder()->GetView()->GetAddress()] += source->GetWithheldCount();
        }
    }
    return counts;
}

void
Run::OnReady()
{
    NS_LOG_INFO("the network is ready");
    m_measurement.NoteReady();
    if (m_plan.pattern.HasTraffic())
    {
        m_plan.pattern.install(m_traffic, m_network);
    }
    if (m_plan.replay)
    {
        Reroute();
    }
    Time warmUp = Seconds(*m_plan.warmUp);
    if (warmUp.IsZero())
    {
        OpenWindow();
        return;
    }
    // From streams of its own, so that the arrivals that count are the same with any warm-up.
    m_traffic.AssignStreams(WARM_UP_STREAMS);
    m_traffic.Start(warmUp);
    m_measurement.SetStart(Simulator::Now() + warmUp);
    Simulator::Schedule(warmUp, &Run::OpenWindow, this);
}

void
Run::OpenWindow()
{
    NS_LOG_INFO("the traffic that counts begins");
    m_trafficBegan = Clock::now();
    m_measurement.OpenWindow();
    m_withheldBefore = CountWithheld();
    m_traffic.AssignStreams(TRAFFIC_STREAMS);
    m_traffic.Start(m_network.duration);
    Simulator::Schedule(m_network.duration, &Run::CloseWindowIfDrained, this);
    if (m_changes)
    {
        Reroute();
        m_changes->Start();
        FollowChanges();
    }
}

void
Run::Reroute()
{
    GiveIdealRoutes();
    if (m_plan.pattern.HasTraffic() && m_measurement.GetReadyTime())
    {
        m_plan.pattern.follow(m_traffic, m_network, m_changes->IsBroadcast());
    }
}

void
Run::GiveIdealRoutes() const
{
    if (m_network.routing && !m_plan.BuildsTree())
    {
        m_network.routing->SetParents(m_network.parents);
    }
}

void
Run::CloseWindowIfDrained()
{
    Time end = *m_measurement.GetWindowStart() + m_network.duration;
    const TdmaFlowMonitorHelper& monitor = m_measurement.monitor;
    Time limit = Min(Max(end, monitor.GetLastHop(m_plan.pattern.scope)) + Seconds(DRAIN_PATIENCE_S),
                     end + Max(Seconds(DRAIN_S), m_network.duration));
    // The queues may never be empty of the routing's own messages.
    if (!m_measurement.IsWindowClosed() &&
        (Simulator::Now() >= limit ||
         (m_plan.pattern.NeedsRoutes() && monitor.CountUnderWay() == 0) || m_traffic.IsDrained()))
    {
        m_measurement.CloseWindow();
    }
}

void
Run::FollowChanges()
{
    if (m_changes->Survey())
    {
        Reroute();
    }
    // Judging costs more than simulating a quiet network, so one that nothing changes from outside
    // is judged less often while it is valid.
    bool isQuiet =
        !m_plan.IsChangedFromOutside() && !m_plan.batteryJ && m_measurement.repairs.IsValid();
    if (!isQuiet || Simulator::Now() >= m_nextJudged)
    {
        JudgeSchedule();
    }
}

void
Run::JudgeSchedule()
{
    m_nextJudged = Simulator::Now() + MilliSeconds(QUIET_INTERVAL_MS);
    m_measurement.repairs.Sample(m_network,
                                 m_measurement.monitor.GetOneHopLosses(),
                                 m_changes->GetLastChange());
}

Time
Run::GetSettledTime() const
{
    return *m_measurement.GetWindowStart() + m_network.duration + Seconds(m_plan.settle);
}

void
Run::Watch()
{
    Time now = Simulator::Now();
    bool isReady = m_measurement.GetReadyTime().has_value();
    std::optional<Time> opened = m_measurement.GetWindowStart();
    bool isStuck = !isReady && IsSetUpStuck();
    // A trace runs from power-on, and changes who can join at all.
    if (!opened && m_plan.replay && m_changes->Survey())
    {
        Reroute();
    }
    if (m_awaitsNodes && m_plan.replay && now.IsStrictlyPositive() && AreAllIn())
    {
        OnAllIn();
    }
    if (opened && m_changes)
    {
        FollowChanges();
        // A node that finds no slot would keep its queue for ever.
        isStuck = now > GetSettledTime() + Seconds(*m_plan.timeout);
    }
    // In these networks a node can refuse packets for a while, which stops a saturating source.
    if (isReady && (m_changes || m_network.hasTree || m_plan.traits.joins))
    {
        m_traffic.Resume();
    }
    if (opened && now >= *opened + m_network.duration)
    {
        CloseWindowIfDrained();
    }
    bool isOver = m_measurement.IsWindowClosed() && now >= GetSettledTime();
    // A repair may have begun since a quiet network was last judged.
    if (isOver && m_changes)
    {
        JudgeSchedule();
    }
    // Where nothing was changed from outside, the user had no reason to ask for --settle.
    bool isMending = m_plan.hasUpkeep && !m_plan.IsChangedFromOutside() && isOver &&
                     !m_measurement.repairs.GetLongestRepair() &&
                     now < GetSettledTime() + Seconds(GRACE_S);
    if (isStuck || (isOver && !isMending) || !m_measurement.recorder.GetFault().empty())
    {
        Simulator::Stop();
        return;
    }
    if (m_progress && Clock::now() >= m_nextProgress)
    {
        m_nextProgress = Clock::now() + std::chrono::milliseconds(100);
        m_progress(DescribeProgress());
    }
    Simulator::Schedule(MilliSeconds(WATCH_INTERVAL_MS), &Run::Watch, this);
}

std::string
Run::DescribeProgress()
{
    const Recorder& recorder = m_measurement.recorder;
    std::optional<Time> opened = m_measurement.GetWindowStart();
    std::ostringstream line;
    line << std::fixed << std::setprecision(1) << Simulator::Now().GetSeconds() << " s: ";
    if (!m_measurement.GetReadyTime())
    {
        line << recorder.CountIn(TdmaState::DISCOVERY) << " discovering, "
             << recorder.CountIn(TdmaState::SCHEDULING) << " in phase 1, "
             << recorder.CountIn(TdmaState::REDUCTION) << " in phase 2 (round "
             << recorder.GetLatestRound() << "), " << recorder.CountIn(TdmaState::READY)
             << " ready";
    }
    else if (!opened || Simulator::Now() > *opened + m_network.duration)
    {
        line << (opened ? "emptying the queues" : "warming up");
    }
    else
    {
        double doneS = (Simulator::Now() - *opened).GetSeconds();
        double allS = m_network.duration.GetSeconds();
        line << "traffic, " << doneS << " of " << allS << " s";
        if (doneS > 0)
        {
            double pace =
                std::chrono::duration<double>(Clock::now() - m_trafficBegan).count() / doneS;
            line << ", about " << std::lround(pace * (allS - doneS)) << " s left";
        }
    }
    return line.str();
}

} // namespace ns3::tdma
