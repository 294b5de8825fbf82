// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-signal-map.h"

#include "tdma/timing.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{
namespace
{

/// Beyond its end, a signal matters for as long as a frame that it overlapped can last.
constexpr int64_t MEMORY_NS = int64_t{127 + TDMA_PHY_HEADER_BYTES + 2} * TDMA_BYTE_US * 1000;
/// The share of a cell that a node may move before the cells are laid out anew.
constexpr double SLACK = 0.1;
constexpr int64_t WATCH_NS = 50'000'000;
constexpr float UNKNOWN = -1;
constexpr double MAX_CELL_M = 1e10;

} // namespace

double
TdmaSignalMap::ChooseCellM(const TdmaLossProfile& profile) const
{
    // Near means at least two cells: all that a lucky link can reach, and twice what a median one
    // can.
    double weakestDb = 10 * std::log10(m_weakestGain);
    double luckyM = profile.GetMedianReach(weakestDb - profile.GetHeadroomDb());
    return std::min(MAX_CELL_M,
                    std::max(profile.GetMedianReach(weakestDb),
                             luckyM / (TdmaCellGrid::NEAR_CELLS - 2 * SLACK)));
}

bool
TdmaSignalMap::Suits(const Ptr<PropagationLossModel>& loss)
{
    return loss && ((DynamicCast<TdmaLinkTable>(loss) && !loss->GetNext()) ||
                    TdmaLossProfile(loss).IsBounded());
}

void
TdmaSignalMap::Index(const Medium& medium,
                     const std::vector<Ptr<MobilityModel>>& places,
                     double weakestGain)
{
    TdmaLossProfile profile(medium.loss);
    m_loss = medium.loss;
    m_table = DynamicCast<TdmaLinkTable>(m_loss);
    m_varies = m_table ? m_table->Varies() : profile.Fades();
    m_leastGain = std::pow(10, -medium.maxLossDb / 10);
    m_nsPerMetre = medium.nsPerMetre;
    m_leak = medium.leak;
    m_weakestGain = weakestGain;
    m_indexed = Simulator::Now().GetNanoSeconds();
    m_moves = m_jumped = false;
    m_topSpeed = 0;
    m_places.assign(places.size(), {});
    for (size_t i = 0; i < places.size(); i++)
    {
        m_places[i].mobility = places[i];
    }
    for (auto& place : m_places)
    {
        place.position = place.mobility->GetPosition();
    }
    m_table ? LayOutTable() : LayOutGrid(profile);
    for (const auto& signal : m_recent)
    {
        signal->channel == 0 ? RegisterForeign(*signal) : Register(signal);
        if (std::exchange(signal->isFar, false))
        {
            SetFar(*signal, true);
        }
    }
}

void
TdmaSignalMap::LayOutTable()
{
    m_grid.reset();
    m_longestDelay = 0;
    m_cells.assign(m_places.size(), {});
    std::multimap<const MobilityModel*, uint32_t> radios;
    for (uint32_t i = 0; i < m_places.size(); i++)
    {
        m_places[i].cell = i;
        m_cells[i].places = {i};
        radios.emplace(PeekPointer(m_places[i].mobility), i);
    }
    for (uint32_t i = 0; i < m_places.size(); i++)
    {
        for (const TdmaLinkTable::Link& link : m_table->GetLinks(m_places[i].mobility))
        {
            for (auto [to, last] = radios.equal_range(PeekPointer(link.to)); to != last; ++to)
            {
                m_cells[i].region.push_back({to->second, m_cells[i].regionPlaces++, &link});
                m_longestDelay = std::max(m_longestDelay, GetDelay(i, to->second));
            }
        }
    }
}

void
TdmaSignalMap::LayOutGrid(const TdmaLossProfile& profile)
{
    std::vector<Vector> positions;
    for (const Place& place : m_places)
    {
        positions.push_back(place.position);
        m_moves |= !DynamicCast<ConstantPositionMobilityModel>(place.mobility);
        m_topSpeed = std::max(m_topSpeed, place.mobility->GetVelocity().GetLength());
    }
    m_grid.emplace(positions, ChooseCellM(profile), [&](double distanceM) {
        double gain = profile.GetMeanGain(distanceM);
        return gain < m_leastGain ? 0 : gain;
    });

    m_longestDelay = static_cast<int64_t>(std::min(5 * m_grid->GetCellM() * m_nsPerMetre, 1e9));
    m_cells.assign(m_grid->GetCellCount(), {});
    for (uint32_t i = 0; i < m_places.size(); i++)
    {
        Place& place = m_places[i];
        place.cell = m_grid->GetCell(place.position);
        place.rank = static_cast<uint32_t>(m_cells[place.cell].places.size());
        m_cells[place.cell].places.push_back(i);
    }
    for (uint32_t i = 0; i < m_cells.size(); i++)
    {
        Cell& cell = m_cells[i];
        for (uint32_t near : m_grid->GetNearCells(i))
        {
            if (!cell.places.empty() && !m_cells[near].places.empty())
            {
                cell.region.push_back({near, cell.regionPlaces, nullptr});
                cell.regionPlaces += static_cast<uint32_t>(m_cells[near].places.size());
            }
        }
    }
}

bool
TdmaSignalMap::IsStale(int64_t now) const
{
    return m_jumped || (m_grid && m_topSpeed * static_cast<double>(now - m_indexed) / 1e9 >
                                      SLACK * m_grid->GetCellM());
}

void
TdmaSignalMap::Watch(int64_t now)
{
    if (!m_moves || now - m_watched < WATCH_NS)
    {
        return;
    }
    m_watched = now;
    for (const Place& place : m_places)
    {
        m_topSpeed = std::max(m_topSpeed, place.mobility->GetVelocity().GetLength());
        m_jumped |= CalculateDistance(place.mobility->GetPosition(), place.position) >
                    SLACK * m_grid->GetCellM();
    }
}

bool
TdmaSignalMap::IsSteady() const
{
    return !m_moves && !m_varies;
}

void
TdmaSignalMap::OnCourseChange(uint32_t place)
{
    if (place >= m_places.size())
    {
        return;
    }
    const Place& moved = m_places[place];
    double pathM =
        m_topSpeed * static_cast<double>(Simulator::Now().GetNanoSeconds() - m_indexed) / 1e9;
    m_jumped |=
        !m_moves || CalculateDistance(moved.mobility->GetPosition(), moved.position) > pathM + 1e-6;
    m_topSpeed = std::max(m_topSpeed, moved.mobility->GetVelocity().GetLength());
}

std::shared_ptr<std::vector<float>>
TdmaSignalMap::GetGains(uint32_t source)
{
    Place& place = m_places[source];
    if (!place.gains || !IsSteady())
    {
        place.gains =
            std::make_shared<std::vector<float>>(m_cells[place.cell].regionPlaces, UNKNOWN);
    }
    return place.gains;
}

void
TdmaSignalMap::Register(const Ptr<Signal>& signal)
{
    const Cell& cell = m_cells[m_places[signal->source].cell];
    signal->gains = GetGains(signal->source);
    for (const Part& part : cell.region)
    {
        auto& signals = m_cells[part.cell].signals;
        if (signals.size() % 8 == 0)
        {
            auto isOver = [&](const Nearby& old) { return old.end + MEMORY_NS < signal->start; };
            signals.erase(std::remove_if(signals.begin(), signals.end(), isOver), signals.end());
        }
        signals.push_back(
            {signal,
             signal->end,
             part.offset,
             part.link && (m_varies || m_table->HasStrengths()) ? ReadTable(*signal, part) : 1});
    }
}

float
TdmaSignalMap::ReadTable(Signal& signal, const Part& part) const
{
    TdmaLinkTable::State state =
        part.link->GetState(signal.channel, static_cast<double>(signal.start) / 1e9);
    double gain = std::pow(10, state.gainDb / 10);
    (*signal.gains)[part.offset] = static_cast<float>(gain < m_leastGain ? 0 : gain);
    return static_cast<float>(std::pow(10, state.excessDb / 10));
}

void
TdmaSignalMap::RegisterForeign(Signal& signal)
{
    auto& gains = m_places[signal.source].foreignGains;
    if (!gains || !IsSteady())
    {
        gains = std::make_shared<std::vector<float>>(m_places.size(), UNKNOWN);
    }
    signal.gains = gains;
}

void
TdmaSignalMap::Add(const Ptr<Signal>& signal)
{
    Advance(signal->start);
    // One long signal must not keep all later ones, so the lists are sifted rather than popped.
    auto isOver = [&](const Ptr<Signal>& old) { return old->end + MEMORY_NS < signal->start; };
    if (m_recent.size() >= m_siftAt)
    {
        m_foreign.erase(std::remove_if(m_foreign.begin(), m_foreign.end(), isOver),
                        m_foreign.end());
        m_recent.erase(std::remove_if(m_recent.begin(), m_recent.end(), isOver), m_recent.end());
        m_siftAt = 2 * m_recent.size() + 1;
    }
    m_recent.push_back(signal);
    if (signal->channel == 0)
    {
        m_foreign.push_back(signal);
        RegisterForeign(*signal);
        return;
    }
    if (m_grid)
    {
        m_starting.push_back(signal);
    }
    Register(signal);
}

void
TdmaSignalMap::SetFar(Signal& signal, bool isFar)
{
    signal.isFar = isFar;
    const Place& source = m_places[signal.source];
    for (size_t i = 0; i < signal.watts.size(); i++)
    {
        if (signal.watts[i] > 0 && m_grid)
        {
            m_grid->AddFar(static_cast<uint8_t>(FIRST_CHANNEL + i),
                           source.cell,
                           source.position,
                           isFar ? signal.watts[i] : -signal.watts[i]);
        }
    }
}

void
TdmaSignalMap::Advance(int64_t now)
{
    if (!m_grid)
    {
        return;
    }
    // A far signal arrives, and leaves, after the near ones that were sent at the same time.
    auto lag =
        static_cast<int64_t>(std::min(TdmaCellGrid::NEAR_CELLS * m_grid->GetCellM() * m_nsPerMetre,
                                      int{TDMA_BYTE_US} * 1e3));
    while (!m_starting.empty() && m_starting.front()->start + lag < now)
    {
        SetFar(*m_starting.front(), true);
        m_ends.emplace(m_starting.front()->end, m_starting.front());
        m_starting.pop_front();
    }
    while (!m_ends.empty() && m_ends.begin()->first + lag <= now)
    {
        SetFar(*m_ends.begin()->second, false);
        m_ends.erase(m_ends.begin());
    }
}

float
TdmaSignalMap::FindGain(uint32_t source, uint32_t place) const
{
    const auto& from = m_places[source].mobility;
    const auto& to = m_places[place].mobility;
    // The stock channel carries nothing between two radios of one node.
    double linear = from == to ? 0 : std::pow(10, m_loss->CalcRxPower(0, from, to) / 10);
    return static_cast<float>(linear < m_leastGain ? 0 : linear);
}

inline double
TdmaSignalMap::GetGain(Signal& signal, uint32_t index, uint32_t place)
{
    float& gain = (*signal.gains)[index];
    return gain != UNKNOWN ? gain : gain = FindGain(signal.source, place);
}

void
TdmaSignalMap::GetLinks(Signal& signal,
                        const std::function<bool(uint32_t place)>& wanted,
                        std::vector<Link>& links)
{
    Place& source = m_places[signal.source];
    bool keeps = IsSteady();
    links.clear();
    if (!source.links)
    {
        for (const Part& part : m_cells[source.cell].region)
        {
            for (uint32_t place : m_cells[part.cell].places)
            {
                double gain = keeps || wanted(place)
                                  ? GetGain(signal, part.offset + m_places[place].rank, place)
                                  : 0;
                if (gain >= m_weakestGain)
                {
                    links.push_back({place, gain});
                }
            }
        }
        if (!keeps)
        {
            return;
        }
        source.links = std::exchange(links, {});
    }
    std::copy_if(source.links->begin(),
                 source.links->end(),
                 std::back_inserter(links),
                 [&](const Link& link) { return wanted(link.place); });
}

const std::vector<TdmaSignalMap::Link>*
TdmaSignalMap::GetKnownLinks(uint32_t source) const
{
    const auto& links = m_places[source].links;
    return links && !m_jumped ? &*links : nullptr;
}

const std::vector<TdmaSignalMap::Link>*
TdmaSignalMap::GetSteadyLinks(uint32_t source)
{
    if (IsSteady() && !m_places[source].links)
    {
        Signal signal;
        signal.source = source;
        signal.gains = GetGains(source);
        std::vector<Link> none;
        GetLinks(
            signal,
            [](uint32_t) { return false; },
            none);
    }
    return GetKnownLinks(source);
}

double
TdmaSignalMap::GetFeltWatts(const Signal& signal, uint8_t channel) const
{
    return m_leak > 0 && std::abs(signal.channel - channel) == 1
               ? m_leak * signal.watts[signal.channel - FIRST_CHANNEL]
               : signal.watts[channel - FIRST_CHANNEL];
}

template <typename Visit>
void
TdmaSignalMap::VisitNear(uint32_t place, uint8_t channel, int64_t since, Visit visit)
{
    uint32_t rank = m_places[place].rank;
    for (const Nearby& nearby : m_cells[m_places[place].cell].signals)
    {
        if (nearby.end + m_longestDelay > since)
        {
            Signal& signal = *nearby.signal;
            visit(signal,
                  GetFeltWatts(signal, channel) * GetGain(signal, nearby.offset + rank, place),
                  nearby.excess);
        }
    }
    for (const auto& signal : m_foreign)
    {
        if (double watts = signal->watts[channel - FIRST_CHANNEL];
            watts > 0 && signal->end + m_longestDelay > since)
        {
            visit(*signal, watts * GetGain(*signal, place, place), 1);
        }
    }
}

const std::vector<TdmaSignalMap::Arrival>&
TdmaSignalMap::GetArrivals(uint32_t place, uint8_t channel, int64_t since)
{
    m_arrivals.clear();
    VisitNear(place, channel, since, [&](Signal& signal, double watts, double excess) {
        int64_t delay = watts > 0 ? GetDelay(signal.source, place) : 0;
        if (watts > 0 && signal.end + delay > since)
        {
            m_arrivals.push_back({&signal,
                                  watts,
                                  signal.start + delay,
                                  signal.end + delay,
                                  excess,
                                  signal.channel == channel});
        }
    });
    return m_arrivals;
}

double
TdmaSignalMap::GetMostWatts(uint32_t place, uint8_t channel, int64_t since, const Signal* except)
{
    double sum = 0;
    double ownExcess = 1;
    VisitNear(place, channel, since, [&](const Signal& signal, double watts, double excess) {
        &signal == except ? ownExcess = excess : sum += watts * excess;
    });
    return sum / ownExcess;
}

double
TdmaSignalMap::FindExcess(const std::vector<Arrival>& arrivals, const Signal* signal)
{
    auto found = std::find_if(arrivals.begin(), arrivals.end(), [=](const Arrival& arrival) {
        return arrival.signal == signal;
    });
    return found == arrivals.end() ? 1 : found->excess;
}

double
TdmaSignalMap::GetFarWatts(uint32_t place, uint8_t channel, int64_t now)
{
    Advance(now);
    return m_grid ? m_grid->GetFarWatts(channel, m_places[place].cell) : 0;
}

int64_t
TdmaSignalMap::GetDelay(uint32_t from, uint32_t to) const
{
    const Vector& a = m_places[from].position;
    const Vector& b = m_places[to].position;
    double squared =
        (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
    return static_cast<int64_t>(std::nearbyint(std::sqrt(squared) * m_nsPerMetre));
}

int64_t
TdmaSignalMap::GetLastStartBefore(int64_t time) const
{
    auto later = std::partition_point(m_recent.begin(), m_recent.end(), [&](const Ptr<Signal>& s) {
        return s->start < time;
    });
    return later == m_recent.begin() ? 0 : (*std::prev(later))->start;
}

} // namespace ns3
