// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-measurement.h"

#include "ns3/simulator.h"
#include "ns3/tdma-energy-model.h"

#include <algorithm>

namespace ns3::tdma
{

Measurement::Measurement(const Network& network,
                         double timeScale,
                         std::optional<TdmaFlowId::Scope> scope)
    : recorder(network, timeScale),
      nodeLog(network),
      m_network(network),
      m_timeScale(timeScale),
      m_judge(network, repairs)
{
    auto findTally = [this, scope](TdmaFlowId::Scope of) {
        return scope.value_or(of) != of    ? nullptr
               : of == TdmaFlowId::ONE_HOP ? &m_oneHop
                                           : &m_endToEnd;
    };
    monitor.Install(network.devices);
    TdmaFlowObserver observer;
    observer.offered = [this, findTally](TdmaFlowId::Scope of, const Time& made) {
        if (Tally* tally = findTally(of))
        {
            FindStep(*tally, made).offered++;
        }
    };
    observer.arrived = [this, findTally](TdmaFlowId::Scope of, const Time& made) {
        if (Tally* tally = findTally(of))
        {
            tally->delays.Add(Simulator::Now() - made);
            FindStep(*tally, made).arrived++;
        }
    };
    observer.lost = [this, findTally](TdmaFlowId::Scope of, const TdmaFlowObserver::Loss& loss) {
        if (Tally* tally = findTally(of))
        {
            tally->losses[loss.holder][loss.reason]++;
            auto [cause, node] = Judge(loss);
            tally->causes[cause][node]++;
        }
    };
    monitor.AddObserver(observer);
}

std::pair<LossCause, Mac16Address>
Measurement::Judge(const TdmaFlowObserver::Loss& loss) const
{
    std::optional<uint32_t> holder = m_judge.Find(loss.holder);
    return m_judge.Judge(loss, holder ? nodeLog.GetNodes()[*holder].nextHop : std::nullopt);
}

ProgressLog::Step&
Measurement::FindStep(Tally& tally, const Time& made) const
{
    return tally.progress.At(made - m_opened.value_or(m_start));
}

void
Measurement::FollowIp()
{
    m_ip = std::make_unique<IpFlows>(m_network, monitor);
}

void
Measurement::NoteJoined()
{
    m_joined = m_joined.value_or(Simulator::Now());
}

void
Measurement::NoteReady()
{
    m_ready = Simulator::Now();
    recorder.EndSetUp();
}

void
Measurement::SetStart(const Time& start)
{
    m_start = start;
    monitor.SetStart(start);
}

void
Measurement::OpenWindow()
{
    m_opened = Simulator::Now();
    m_energyBefore = ReadMeters();
    nodeLog.OpenWindow();
}

void
Measurement::CloseWindow()
{
    m_energy = ReadMeters();
    m_window = m_opened ? Simulator::Now() - *m_opened : Time();
}

void
Measurement::Collect()
{
    if (!m_ip || m_ip->GetDatagrams().empty())
    {
        return;
    }
    auto& [flows, tally] = m_withIp.emplace(monitor.GetFlows(), m_endToEnd);
    std::vector<const IpFlows::Datagram*> arrived;
    for (const IpFlows::Datagram& datagram : m_ip->GetDatagrams())
    {
        if (datagram.sent < m_start)
        {
            continue;
        }
        TdmaFlowStats& stats = flows[datagram.flow];
        stats.AddSent(datagram.sent, datagram.bytes);
        FindStep(tally, datagram.sent).offered++;
        if (datagram.received)
        {
            FindStep(tally, datagram.sent).arrived++;
            arrived.push_back(&datagram);
        }
        else if (datagram.loss)
        {
            stats.AddLost(datagram.loss->second, datagram.bytes);
            tally.losses[datagram.loss->first][datagram.loss->second]++;
            tally.causes[GetCause(datagram.loss->second)][datagram.loss->first]++;
        }
    }
    // Jitter is between packets in the order of their arrival.
    std::stable_sort(arrived.begin(), arrived.end(), [](const auto* a, const auto* b) {
        return *a->received < *b->received;
    });
    for (const IpFlows::Datagram* datagram : arrived)
    {
        TdmaFlowStats& stats = flows[datagram->flow];
        stats.AddReceived(datagram->sent, *datagram->received, datagram->bytes);
        stats.timesForwarded += datagram->forwarded;
        tally.delays.Add(*datagram->received - datagram->sent);
    }
}

std::vector<NodeEnergy>
Measurement::ReadMeters() const
{
    std::vector<NodeEnergy> energy(m_network.devices.GetN());
    for (uint32_t i = 0; i < energy.size(); i++)
    {
        auto model = m_network.devices.Get(i)->GetObject<TdmaEnergyModel>();
        for (auto period : {TdmaEnergyModel::SET_UP, TdmaEnergyModel::TRAFFIC})
        {
            for (auto state : {TdmaRadioState::OFF, TdmaRadioState::RX, TdmaRadioState::TX})
            {
                auto column = static_cast<size_t>(state);
                energy[i].seconds.at(period).at(column) =
                    model->GetTime(period, state).GetSeconds() * m_timeScale;
                energy[i].millijoules.at(period).at(column) =
                    1000 * model->GetEnergyJ(period, state) * m_timeScale;
            }
        }
        energy[i].isDepleted = model->IsDepleted();
    }
    return energy;
}

bool
Measurement::IsWindowClosed() const
{
    return !m_energy.empty();
}

std::optional<Time>
Measurement::GetJoinedTime() const
{
    return m_joined;
}

std::optional<Time>
Measurement::GetReadyTime() const
{
    return m_ready;
}

std::optional<Time>
Measurement::GetWindowStart() const
{
    return m_opened;
}

Time
Measurement::GetWindow() const
{
    return m_window;
}

const std::vector<NodeEnergy>&
Measurement::GetEnergyBefore() const
{
    return m_energyBefore;
}

const std::vector<NodeEnergy>&
Measurement::GetEnergy() const
{
    return m_energy;
}

const TdmaFlows&
Measurement::GetFlows() const
{
    return m_withIp ? m_withIp->first : monitor.GetFlows();
}

const Tally&
Measurement::GetTally(TdmaFlowId::Scope scope) const
{
    return scope == TdmaFlowId::ONE_HOP ? m_oneHop : m_withIp ? m_withIp->second : m_endToEnd;
}

} // namespace ns3::tdma
