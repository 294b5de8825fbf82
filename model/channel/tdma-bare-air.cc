// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-bare-air.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace
{

constexpr int64_t RING_NS = 1000;

} // namespace

TdmaBareAir::TdmaBareAir(MapSource prepare,
                         TdmaReception& reception,
                         const Ptr<UniformRandomVariable>& random)
    : m_prepare(std::move(prepare)),
      m_reception(reception),
      m_random(random)
{
}

void
TdmaBareAir::Join(uint32_t place, const Ptr<tdma::Phy>& phy, Radio* radio)
{
    Refresh(place, phy);
    m_ends[place].radio = radio;
}

void
TdmaBareAir::Leave(uint32_t place)
{
    StopListening(place, false);
}

bool
TdmaBareAir::HasJoined(uint32_t place) const
{
    return place < m_ends.size() && m_ends[place].radio;
}

void
TdmaBareAir::SetPlaceCount(size_t count)
{
    m_ends.resize(std::max(m_ends.size(), count));
    m_noticeFrom.resize(m_ends.size(), NEVER);
}

void
TdmaBareAir::UseMap(TdmaSignalMap& map)
{
    m_map = &map;
}

void
TdmaBareAir::Refresh(uint32_t place, const Ptr<tdma::Phy>& phy)
{
    SetPlaceCount(place + 1);
    End& end = m_ends[place];
    end.noiseWatts = static_cast<float>(
        tdma::GetWatts(phy->GetNoisePowerSpectralDensity(), tdma::GetChannelNumber(phy)));
    end.rules = TdmaReceiverRules::Of(phy);
    end.hasErrors = bool(phy->GetErrorModel());
}

void
TdmaBareAir::Listen(uint32_t place, uint8_t channel, int64_t from)
{
    StopListening(place, false);
    m_ends[place].channel = channel;
    // One that is woken for a frame stands for a radio that was on before.
    m_ends[place].listensFrom = m_isGivingNotice ? from - 1 : from;
}

void
TdmaBareAir::StopListening(uint32_t place, bool wantsNotice)
{
    End& end = m_ends[place];
    end.listensFrom = NEVER;
    end.lockedUntil = 0;
    end.switches++;
    m_noticeFrom[place] = wantsNotice ? 0 : NEVER;
}

void
TdmaBareAir::PutOffNotice(uint32_t place, int64_t until)
{
    m_noticeFrom[place] = m_noticeFrom[place] == NEVER ? NEVER : std::min(until, NEVER - 1);
}

void
TdmaBareAir::SetWeakestWanted(uint32_t place, double watts)
{
    m_ends[place].wantedWatts = static_cast<float>(watts);
}

bool
TdmaBareAir::IsListening(uint32_t place, int64_t now) const
{
    return m_ends[place].listensFrom <= now;
}

bool
TdmaBareAir::IsBusy(uint32_t place, uint8_t channel, int64_t now) const
{
    const End& end = m_ends[place];
    return end.lockedUntil > now ||
           GetWatts(place, channel, now) >= TdmaReception::BUSY_OVER_NOISE * end.noiseWatts;
}

double
TdmaBareAir::GetWatts(uint32_t place, uint8_t channel, int64_t now) const
{
    if (!m_map)
    {
        return 0;
    }
    TdmaSignalMap& map = m_prepare(0);
    double watts = map.GetFarWatts(place, channel, now);
    for (const auto& arrival : map.GetArrivals(place, channel, now))
    {
        watts += arrival.start <= now ? arrival.watts : 0;
    }
    return watts;
}

int64_t
TdmaBareAir::GetReceptionEnd(uint32_t place) const
{
    return m_ends[place].receptionEnd;
}

void
TdmaBareAir::GiveNotice(uint32_t place, uint8_t channel, double watts)
{
    m_map = &m_prepare(watts);
    int64_t now = Simulator::Now().GetNanoSeconds();
    const auto* links = m_map->GetSteadyLinks(place);
    m_isGivingNotice = true;
    for (size_t i = 0; i < (links ? links->size() : m_ends.size()); i++)
    {
        uint32_t to = links ? (*links)[i].place : static_cast<uint32_t>(i);
        if (m_noticeFrom[to] <= now &&
            (!links || watts * (*links)[i].gain > TdmaReception::LOCK_SINR * m_ends[to].noiseWatts))
        {
            m_ends[to].radio->OnNotice(channel);
        }
    }
    m_isGivingNotice = false;
}

bool
TdmaBareAir::IsFree(const End& end, int64_t sent, int64_t arrives)
{
    return end.listensFrom < sent && end.lockedUntil <= arrives;
}

void
TdmaBareAir::Send(uint32_t place,
                  uint8_t channel,
                  double watts,
                  const Ptr<Packet>& psdu,
                  int64_t duration)
{
    m_map = &m_prepare(watts);
    auto frame = Create<Frame>();
    frame->psdu = psdu;
    frame->channel = channel;
    frame->source = place;
    frame->start = Simulator::Now().GetNanoSeconds();
    frame->end = frame->start + duration;
    frame->watts.at(channel - TdmaSignalMap::FIRST_CHANNEL) = watts;
    m_map->Add(frame);

    m_map->GetLinks(
        *frame,
        [this, &frame](uint32_t to) {
            return m_ends[to].listensFrom < frame->start && m_ends[to].channel == frame->channel;
        },
        m_links);
    m_receivers.clear();
    for (auto [to, gain] : m_links)
    {
        const End& end = m_ends[to];
        if (watts * gain > TdmaReception::LOCK_SINR * end.noiseWatts &&
            end.lockedUntil < frame->end)
        {
            int64_t delay = m_map->GetDelay(place, to);
            m_receivers.push_back({to, end.switches, delay, watts * gain});
        }
    }
    auto ringOf = [this](const Receiver& receiver) {
        return (receiver.delay + m_ends[receiver.place].rules.lockDelayNs) / RING_NS;
    };
    auto isNearer = [&](const Receiver& a, const Receiver& b) { return ringOf(a) < ringOf(b); };
    if (!std::is_sorted(m_receivers.begin(), m_receivers.end(), isNearer))
    {
        std::stable_sort(m_receivers.begin(), m_receivers.end(), isNearer);
    }
    for (auto first = m_receivers.begin(); first != m_receivers.end();)
    {
        auto last = std::upper_bound(first, m_receivers.end(), *first, isNearer);
        auto ring = Create<Ring>();
        ring->frame = frame;
        ring->receivers.assign(first, last);
        Schedule(ring);
        first = last;
    }
}

void
TdmaBareAir::Schedule(const Ptr<Ring>& ring)
{
    int64_t locks = 0;
    for (const Receiver& receiver : ring->receivers)
    {
        ring->delay = std::max(ring->delay, receiver.delay);
        locks = std::max(locks, receiver.delay + m_ends[receiver.place].rules.lockDelayNs);
    }
    Simulator::Schedule(NanoSeconds(locks), [this, ring] { Arrive(ring); });
}

bool
TdmaBareAir::IsLockable(const End& end,
                        const TdmaSignalMap::Arrival& frame,
                        const Arrivals& all,
                        double farWatts)
{
    int64_t locks = frame.start + end.rules.lockDelayNs;
    double others = end.noiseWatts + farWatts;
    for (const auto& other : all)
    {
        if (&other == &frame || other.end <= frame.start)
        {
            continue;
        }
        // Of two that arrive at the same moment, the one sent first is there first.
        bool hasBegun = other.start < locks || (other.start == locks && &other < &frame);
        if ((hasBegun && end.rules.isDestructive) ||
            (other.isFrame && end.rules.GivesWay(frame.watts,
                                                 other.Against(frame.excess),
                                                 other.start - frame.start)))
        {
            return false;
        }
        others += hasBegun && other.end > locks ? other.Against(frame.excess) : 0;
    }
    return frame.watts > TdmaReception::LOCK_SINR * others;
}

bool
TdmaBareAir::LocksOn(const Frame& frame, const Receiver& receiver, int64_t now)
{
    const End& end = m_ends[receiver.place];
    int64_t arrives = frame.start + receiver.delay;
    if (end.switches != receiver.switches || !IsFree(end, frame.start, arrives))
    {
        return false;
    }
    double farWatts = m_map->GetFarWatts(receiver.place, frame.channel, now);
    const Arrivals& all = m_map->GetArrivals(receiver.place, frame.channel, arrives - RING_NS);
    auto own = std::find_if(all.begin(), all.end(), [&](const auto& arrival) {
        return arrival.signal == &frame;
    });
    if (own == all.end() || !IsLockable(end, *own, all, farWatts))
    {
        return false;
    }
    // One that came just before may have its event just after.
    return std::none_of(all.begin(), all.end(), [&](const auto& other) {
        bool isBefore = other.start < own->start || (other.start == own->start && &other < &*own);
        return isBefore && other.isFrame && other.start > own->start - RING_NS &&
               IsFree(end, other.signal->start, other.start) &&
               IsLockable(end, other, all, farWatts);
    });
}

void
TdmaBareAir::Arrive(const Ptr<Ring>& ring)
{
    const Frame& frame = *ring->frame;
    int64_t now = Simulator::Now().GetNanoSeconds();
    auto kept = ring->receivers.begin();
    for (const Receiver& receiver : ring->receivers)
    {
        if (LocksOn(frame, receiver, now))
        {
            End& end = m_ends[receiver.place];
            end.lockedUntil = frame.end + receiver.delay;
            end.receptionEnd = frame.end + ring->delay;
            // Where gains vary, a weak frame can come from a neighbour.
            if (receiver.watts >= end.wantedWatts || !m_map->IsSteady())
            {
                *kept++ = receiver;
            }
        }
    }
    ring->receivers.erase(kept, ring->receivers.end());
    if (!ring->receivers.empty())
    {
        Simulator::Schedule(NanoSeconds(frame.end + ring->delay - now),
                            [this, ring] { Deliver(*ring); });
    }
}

bool
TdmaBareAir::Survives(const Frame& frame, const Receiver& receiver, int64_t now)
{
    const End& end = m_ends[receiver.place];
    if (end.switches != receiver.switches)
    {
        return false;
    }
    double chance = m_reception.GetChance(*m_map,
                                          end.rules,
                                          {&frame,
                                           receiver.place,
                                           frame.channel,
                                           receiver.watts,
                                           end.noiseWatts,
                                           frame.start + receiver.delay + end.rules.lockDelayNs,
                                           frame.end + receiver.delay},
                                          now);
    return chance >= 1 || (chance >= 0 && (!end.hasErrors || m_random->GetValue() < chance));
}

void
TdmaBareAir::Deliver(Ring& ring)
{
    int64_t now = Simulator::Now().GetNanoSeconds();
    auto isLost = [&](const Receiver& receiver) { return !Survives(*ring.frame, receiver, now); };
    auto& receivers = ring.receivers;
    receivers.erase(std::remove_if(receivers.begin(), receivers.end(), isLost), receivers.end());
    for (const Receiver& receiver : receivers)
    {
        if (m_ends[receiver.place].switches == receiver.switches)
        {
            m_ends[receiver.place].radio->OnFrame(ring.frame->psdu, receiver.watts);
        }
    }
}

} // namespace ns3
