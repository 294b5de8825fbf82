// SPDX-License-Identifier: GPL-2.0-only
#include "run.h"

#include "ns3/simulator.h"
#include "ns3/tdma-energy-model.h"
#include "ns3/tdma-helper.h"

#include <chrono>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <unistd.h>

namespace ns3::sim
{
namespace
{

constexpr uint64_t WATCH_INTERVAL_MS = 50;
const char* const CLEAR_LINE = "\r\033[K";

} // namespace

Run::Run(const Options& options, Network& network)
    : m_options(options),
      m_network(network),
      m_changes(options.IsDynamic() ? std::make_optional<Changes>(options, network) : std::nullopt),
      m_recorder(network),
      m_traffic(Seconds(options.interval), options.payload),
      m_onTerminal(isatty(STDERR_FILENO) != 0)
{
    m_flows.Install(network.devices);
    if (m_changes)
    {
        m_flows.SetAudience([this](Mac16Address sender) { return m_changes->GetAudience(sender); });
    }
}

void
Run::Execute()
{
    TdmaHelper::WhenReady(m_network.devices, [this] { OnReady(); });
    Watch();
    Simulator::Run();
    if (m_energy.empty())
    {
        ReadMeters();
    }
    if (m_onTerminal)
    {
        std::cerr << CLEAR_LINE;
    }
    if (!m_recorder.GetFault().empty())
    {
        throw InputError(m_recorder.GetFault());
    }
}

void
Run::OnReady()
{
    m_ready = Simulator::Now();
    m_recorder.EndSetUp();
    if (m_options.traffic == "convergecast")
    {
        m_traffic.InstallConvergecast(m_network.devices, m_network.parents);
    }
    else if (m_options.traffic == "neighbors")
    {
        m_traffic.InstallNeighbors(m_network.devices, m_network.receivers);
    }
    m_traffic.AssignStreams(TRAFFIC_STREAMS);
    m_traffic.Start(m_network.duration);
    Simulator::Schedule(m_network.duration, &Run::ReadMeters, this);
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
    if (m_options.traffic == "convergecast")
    {
        m_traffic.SetParents(m_network.parents);
    }
    else if (m_options.traffic == "neighbors")
    {
        m_traffic.SetReceivers(m_network.receivers, m_changes->IsBroadcast());
    }
}

void
Run::FollowChanges()
{
    if (m_changes->Survey())
    {
        Reroute();
    }
    m_traffic.Resume();
    m_repairs.Sample(m_network, GetFlows(), m_changes->GetLastChange());
}

void
Run::ReadMeters()
{
    m_energy.resize(m_network.devices.GetN());
    for (uint32_t i = 0; i < m_energy.size(); i++)
    {
        auto model = m_network.devices.Get(i)->GetObject<TdmaEnergyModel>();
        for (auto period : {TdmaEnergyModel::SET_UP, TdmaEnergyModel::TRAFFIC})
        {
            for (auto state : {TdmaRadioState::OFF, TdmaRadioState::RX, TdmaRadioState::TX})
            {
                auto column = static_cast<size_t>(state);
                m_energy[i].seconds.at(period).at(column) =
                    model->GetTime(period, state).GetSeconds();
                m_energy[i].millijoules.at(period).at(column) =
                    1000 * model->GetEnergyJ(period, state);
            }
        }
        m_energy[i].isDepleted = model->IsDepleted();
    }
}

Time
Run::GetSettledTime() const
{
    return *m_ready + m_network.duration + Seconds(m_options.settle);
}

void
Run::Watch()
{
    bool isStuck =
        !m_ready && Simulator::Now() - m_recorder.GetLastProgress() > Seconds(m_options.timeout);
    if (m_ready && m_changes)
    {
        FollowChanges();
        // A node that finds no slot would keep its queue for ever.
        isStuck = Simulator::Now() > GetSettledTime() + Seconds(m_options.timeout);
    }
    bool isOver =
        !m_energy.empty() && Simulator::Now() >= GetSettledTime() && m_traffic.IsDrained();
    if (isStuck || isOver || !m_recorder.GetFault().empty())
    {
        Simulator::Stop();
        return;
    }
    if (m_onTerminal)
    {
        ShowProgress();
    }
    Simulator::Schedule(MilliSeconds(WATCH_INTERVAL_MS), &Run::Watch, this);
}

void
Run::ShowProgress() const
{
    using Clock = std::chrono::steady_clock;
    static Clock::time_point next;
    if (Clock::now() < next)
    {
        return;
    }
    next = Clock::now() + std::chrono::milliseconds(100);

    std::ostringstream line;
    line << CLEAR_LINE << std::fixed << std::setprecision(1) << Simulator::Now().GetSeconds()
         << " s: ";
    if (!m_energy.empty())
    {
        line << "emptying the queues";
    }
    else if (m_ready)
    {
        line << "traffic, " << (Simulator::Now() - *m_ready).GetSeconds() << " of "
             << m_network.duration.GetSeconds() << " s";
    }
    else
    {
        line << m_recorder.CountIn(TdmaState::DISCOVERY) << " discovering, "
             << m_recorder.CountIn(TdmaState::SCHEDULING) << " in phase 1, "
             << m_recorder.CountIn(TdmaState::REDUCTION) << " in phase 2 (round "
             << m_recorder.GetLatestRound() << "), " << m_recorder.CountIn(TdmaState::READY)
             << " ready";
    }
    std::cerr << line.str() << std::flush;
}

const Recorder&
Run::GetRecorder() const
{
    return m_recorder;
}

const RepairLog&
Run::GetRepairs() const
{
    return m_repairs;
}

const TdmaFlows&
Run::GetFlows() const
{
    return m_flows.GetFlows();
}

std::optional<Time>
Run::GetReadyTime() const
{
    return m_ready;
}

const std::vector<NodeEnergy>&
Run::GetEnergy() const
{
    return m_energy;
}

} // namespace ns3::sim
