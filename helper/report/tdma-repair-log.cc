// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-repair-log.h"

#include "tdma-cell-check.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::tdma
{

bool
IsBeyondDoubt(const Network& network,
              const TdmaGraph& receivers,
              std::pair<uint32_t, uint32_t> pair)
{
    auto isDisturbed = [&](uint32_t sender, uint32_t other) {
        return std::any_of(receivers[sender].begin(), receivers[sender].end(), [&](uint32_t to) {
            return network.IsSurelyLink(sender, to) &&
                   (to == other || network.IsSurelyAudible(other, to));
        });
    };
    return network.doubtDb == 0 || isDisturbed(pair.first, pair.second) ||
           isDisturbed(pair.second, pair.first);
}

/// A TSCH node that is joined, but on another ASN than any coordinator's, is out of the network.
bool
HasCoordinatorsTime(const Network& network, const TdmaMac& mac)
{
    // The errors of many hops can add up to more than a slot.
    constexpr int64_t SLOTS = 8;
    auto isInTime = [&](uint32_t sink) {
        return network.isOn[sink] &&
               GetSkewUs(mac.GetNetworkTimeUs(), network.macs[sink]->GetNetworkTimeUs()) <=
                   static_cast<uint64_t>(SLOTS * mac.GetSlotDuration().GetMicroSeconds());
    };
    return mac.GetState() == TdmaState::READY &&
           (network.sinks.empty() ||
            std::any_of(network.sinks.begin(), network.sinks.end(), isInTime));
}

Verdict
Judge(const Network& network, const TdmaSchedule& schedule)
{
    Verdict verdict;
    std::vector<std::optional<uint64_t>> clocks(schedule.size());
    uint64_t guardUs = 0;
    for (uint32_t i = 0; i < schedule.size(); i++)
    {
        const Ptr<TdmaMac>& mac = network.macs[i];
        if (!mac || !network.isOn[i])
        {
            continue;
        }
        if (mac->HoldsElections() ||
            (mac->GetAccess().GetTraits().joins && HasCoordinatorsTime(network, *mac)))
        {
            continue;
        }
        if (schedule[i].slot == 0 || schedule[i].slot > schedule[i].frame)
        {
            verdict.unscheduled.push_back(i);
            continue;
        }
        clocks[i] = mac->GetNetworkTimeUs();
        guardUs = guardUs > 0 ? guardUs : mac->GetGuardTime().GetMicroSeconds();
    }
    for (auto pair : TdmaFindConflicts(network.conflictGraph, schedule))
    {
        (IsBeyondDoubt(network, network.receivers, pair) ? verdict.conflicts : verdict.marginal)
            .push_back(pair);
    }
    for (uint32_t a = 0; a < schedule.size(); a++)
    {
        for (uint32_t b : network.links[a])
        {
            if (a > b || !clocks[a] || !clocks[b])
            {
                continue;
            }
            uint64_t skewUs = GetSkewUs(*clocks[a], *clocks[b]);
            verdict.skewUs = std::max(verdict.skewUs, skewUs);
            if (skewUs > guardUs)
            {
                verdict.conflicts.emplace_back(a, b);
                verdict.apart.insert(verdict.apart.end(), {a, b});
            }
        }
    }
    verdict.unrouted = FindUnrouted(network);
    auto& pairs = verdict.conflicts;
    std::sort(pairs.begin(), pairs.end());
    pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
    return verdict;
}

void
RepairLog::Sample(const Network& network, uint64_t losses, const Time& lastChange)
{
    TdmaSchedule schedule = TdmaGetSchedule(network.devices);
    m_lastSlots.resize(schedule.size());
    m_moves.resize(schedule.size());
    for (size_t i = 0; i < schedule.size(); i++)
    {
        if (schedule[i].slot != 0)
        {
            uint16_t last = std::exchange(m_lastSlots[i], schedule[i].slot);
            m_moves[i] += last != 0 && last != schedule[i].slot ? 1 : 0;
        }
    }
    Verdict verdict = Judge(network, schedule);
    m_maxSkewUs = std::max(m_maxSkewUs, verdict.skewUs);
    bool isValid =
        verdict.conflicts.empty() && verdict.unscheduled.empty() && verdict.unrouted.empty();
    if (IsValid())
    {
        if (isValid)
        {
            return;
        }
        m_spells.emplace_back().start = Simulator::Now();
        m_lostBefore = losses;
    }
    Spell& spell = m_spells.back();
    spell.conflicts = std::max(spell.conflicts, verdict.conflicts.size());
    spell.unscheduled =
        std::max(spell.unscheduled, verdict.unscheduled.size() + verdict.unrouted.size());
    spell.lost = losses - m_lostBefore;
    m_apart.insert(verdict.apart.begin(), verdict.apart.end());
    if (isValid)
    {
        m_apart.clear();
        spell.end = Simulator::Now();
        // A tree also changes of its own accord.
        spell.afterChange =
            Simulator::Now() - (network.hasTree ? Max(lastChange, spell.start) : lastChange);
    }
}

bool
RepairLog::IsValid() const
{
    return m_spells.empty() || m_spells.back().end;
}

const std::vector<RepairLog::Spell>&
RepairLog::GetSpells() const
{
    return m_spells;
}

std::optional<Time>
RepairLog::GetLongestRepair() const
{
    Time longest;
    for (const Spell& spell : m_spells)
    {
        if (!spell.end)
        {
            return std::nullopt;
        }
        longest = Max(longest, spell.afterChange);
    }
    return longest;
}

bool
RepairLog::WasApart(uint32_t node) const
{
    return m_apart.count(node) > 0;
}

uint64_t
RepairLog::GetMaxSkewUs() const
{
    return m_maxSkewUs;
}

const std::vector<uint32_t>&
RepairLog::GetMoves() const
{
    return m_moves;
}

} // namespace ns3::tdma
