// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-recorder.h"

#include "tdma-repair-log.h"

#include "tdma/wire.h"

#include "ns3/simulator.h"
#include "ns3/tdma-trace.h"

#include <algorithm>
#include <utility>

namespace ns3::tdma
{

Recorder::Recorder(const Network& network, double timeScale)
    : m_network(network),
      m_timeScale(timeScale),
      m_nodes(network.devices.GetN())
{
    NoteTopology();
    for (uint32_t i = 0; i < m_nodes.size(); i++)
    {
        if (network.macs[i])
        {
            Follow(network.macs[i], m_nodes[i], network.places[i].id);
        }
    }
}

void
Recorder::NoteTopology()
{
    m_topology = {m_network.places,
                  m_network.isOn,
                  m_network.audible,
                  m_network.receivers,
                  m_network.conflictGraph};
}

void
Recorder::Follow(const Ptr<TdmaMac>& mac, Node& node, const std::string& id)
{
    TdmaConnect<TdmaState, TdmaState>(mac, "State", [this, &node](TdmaState old, TdmaState state) {
        if (!m_isSettingUp)
        {
            return;
        }
        m_lastProgress = Simulator::Now();
        m_longestStay[old] = Max(m_longestStay[old], m_lastProgress - node.stateSince);
        m_transitions.push_back({m_lastProgress, node.state, state});
        node.state = state;
        node.stateSince = m_lastProgress;
    });
    TdmaConnect<uint16_t>(mac, "Slot", [this, &node](uint16_t slot) {
        if (node.state != TdmaState::REDUCTION && node.slots.size() == 1)
        {
            NoteRound(node, 0, slot);
        }
    });
    TdmaConnect<uint32_t, uint16_t>(
        mac,
        "Round",
        [this, &node, mac = PeekPointer(mac)](uint32_t round, uint16_t slot) {
            // Only a node that keeps reducing ends rounds while it is ready.
            mac->GetState() == TdmaState::READY ? NoteLateRound(node)
                                                : NoteRound(node, round, slot);
        });
    TdmaConnect<Ptr<const Packet>>(
        mac,
        "ControlTx",
        [this, &node](const Ptr<const Packet>& message) {
            std::array<uint8_t, TDMA_TIME_BYTES + TDMA_HEADER_BYTES> bytes{};
            tdma_reader in{bytes.data(), message->CopyData(bytes.data(), bytes.size()), 0, false};
            unsigned type = 0;
            if (tdma_get_header(&in, &type) && type == TDMA_MSG_TIME)
            {
                tdma_get_bytes(&in, TDMA_TIME_BYTES - TDMA_HEADER_BYTES);
                tdma_get_header(&in, &type);
            }
            m_controlFrames++;
            bool isLater = (type == TDMA_MSG_COLLECTOR || type == TDMA_MSG_BACKGROUND) &&
                           node.state != TdmaState::SCHEDULING;
            m_phase1Frames += type >= TDMA_MSG_SCHEDULER && !isLater ? 1 : 0;
            m_upkeepFrames +=
                type == TDMA_MSG_STATUS || (type == TDMA_MSG_BACKGROUND && isLater) ? 1 : 0;
        });
    TdmaConnect<std::string>(mac, "Fault", [this, id](const std::string& cause) {
        if (m_fault.empty())
        {
            m_fault = "node " + id + ": " + cause;
        }
    });
}

void
Recorder::NoteRound(Node& node, uint32_t round, uint16_t slot)
{
    if (!m_isSettingUp)
    {
        return;
    }
    m_lastProgress = Simulator::Now();
    node.slots.resize(round + 1);
    node.slots[round] = slot;
    m_roundEnds.resize(std::max(m_roundEnds.size(), node.slots.size()));
    m_roundEnds[round] = m_lastProgress;
}

void
Recorder::NoteLateRound(Node& node)
{
    // The nodes' counts of rounds differ, so a row is due when a node ends a round after one that
    // the last row has.
    if (m_isSettingUp || std::exchange(node.lateRounds, m_lateRounds.size()) < m_lateRounds.size())
    {
        return;
    }
    node.lateRounds++;
    TdmaSchedule schedule = TdmaGetSchedule(m_network.devices);
    for (auto& entry : schedule)
    {
        entry.frame = 0;
    }
    m_lateRounds.push_back(JudgeRound(Simulator::Now(),
                                      std::move(schedule),
                                      m_network.conflictGraph,
                                      m_network.receivers));
}

Recorder::Round
Recorder::JudgeRound(const Time& end,
                     TdmaSchedule schedule,
                     const TdmaGraph& conflictGraph,
                     const TdmaGraph& receivers) const
{
    Round round{end * int64x64_t(m_timeScale), std::move(schedule), 0, {}};
    for (auto pair : TdmaFindConflicts(conflictGraph, round.schedule))
    {
        if (IsBeyondDoubt(m_network, receivers, pair))
        {
            round.conflicts++;
            continue;
        }
        round.marginal.push_back(pair);
    }
    return round;
}

void
Recorder::EndSetUp()
{
    m_isSettingUp = false;
}

Time
Recorder::GetLongestStay(TdmaState state) const
{
    auto ended = m_longestStay.find(state);
    Time longest = ended == m_longestStay.end() ? Time() : ended->second;
    for (const auto& node : m_nodes)
    {
        if (node.state == state)
        {
            longest = Max(longest, Simulator::Now() - node.stateSince);
        }
    }
    return longest;
}

uint32_t
Recorder::CountIn(TdmaState state) const
{
    return static_cast<uint32_t>(
        std::count_if(m_nodes.begin(), m_nodes.end(), [&](const Node& node) {
            return node.state == state;
        }));
}

std::vector<Recorder::Round>
Recorder::GetRounds() const
{
    std::vector<Round> rounds;
    Time end;
    for (const Time& roundEnd : m_roundEnds)
    {
        // A small component can be rounds ahead of a large one that stops sooner.
        end = Max(end, roundEnd);
        TdmaSchedule schedule;
        for (const auto& node : m_nodes)
        {
            schedule.push_back({node.slots[std::min(rounds.size(), node.slots.size() - 1)], 0});
        }
        rounds.push_back(
            JudgeRound(end, std::move(schedule), m_topology.conflictGraph, m_topology.receivers));
    }
    rounds.insert(rounds.end(), m_lateRounds.begin(), m_lateRounds.end());
    return rounds;
}

const Recorder::Topology&
Recorder::GetTopology() const
{
    return m_topology;
}

const std::vector<Recorder::Transition>&
Recorder::GetTransitions() const
{
    return m_transitions;
}

uint32_t
Recorder::GetLatestRound() const
{
    return static_cast<uint32_t>(m_roundEnds.size() - 1);
}

Time
Recorder::GetLastProgress() const
{
    return m_lastProgress;
}

uint64_t
Recorder::GetControlFrames() const
{
    return m_controlFrames;
}

uint64_t
Recorder::GetPhase1Frames() const
{
    return m_phase1Frames;
}

uint64_t
Recorder::GetUpkeepFrames() const
{
    return m_upkeepFrames;
}

const std::string&
Recorder::GetFault() const
{
    return m_fault;
}

} // namespace ns3::tdma
