// SPDX-License-Identifier: GPL-2.0-only
// The loss models of tdma-links.h.

#include "tdma-links.h"

#include "ns3/tdma-device-view.h"
#include "ns3/tdma-link-table.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace
{

using Pair = std::pair<uint32_t, uint32_t>;
using States = std::vector<TdmaLinkTable::State>;

/// Fills a table for the nodes of some links.
class TableMaker
{
  public:
    TableMaker(const TdmaLinks& links,
               const NodeContainer& nodes,
               uint32_t payloadBytes,
               double txPowerDbm)
        : m_links(links),
          m_nodes(nodes),
          m_payloadBytes(links.GetPayloadBytes(payloadBytes)),
          m_txPowerDbm(txPowerDbm)
    {
    }

    TdmaLinkTable::State MakeState(double seconds, double ratio, double strengthDbm = std::nan(""))
    {
        if (ratio <= 0)
        {
            return {seconds};
        }
        auto [signal, isNew] = m_signalsDbm.try_emplace(ratio);
        double dbm = signal->second =
            isNew ? TdmaSignalForRatio(ratio, m_payloadBytes) : signal->second;
        return {seconds, dbm - m_txPowerDbm, std::isnan(strengthDbm) ? 0 : strengthDbm - dbm};
    }

    void Set(Pair pair, uint8_t channel, States states) const
    {
        if (auto excess = m_links.excessesDb.find(pair); excess != m_links.excessesDb.end())
        {
            for (TdmaLinkTable::State& state : states)
            {
                state.excessDb = excess->second;
            }
        }
        table->SetLink(m_nodes.Get(pair.first)->GetObject<MobilityModel>(),
                       m_nodes.Get(pair.second)->GetObject<MobilityModel>(),
                       channel,
                       std::move(states));
    }

    Ptr<TdmaLinkTable> table{CreateObject<TdmaLinkTable>()};

  private:
    const TdmaLinks& m_links;
    const NodeContainer& m_nodes;
    uint32_t m_payloadBytes;
    double m_txPowerDbm;
    std::map<double, double> m_signalsDbm; ///< By ratio.
};

/// Each link's samples in the order of time, which counts from the first of all.
std::map<Pair, std::vector<TdmaLinkSample>>
SortSamples(const TdmaLinks& links)
{
    std::vector<TdmaLinkSample> samples = links.samples;
    if (samples.empty() || std::any_of(samples.begin(), samples.end(), [](const auto& sample) {
            return std::isnan(sample.seconds);
        }))
    {
        throw std::invalid_argument(
            "only a RealSim trace, or a K7 trace with a datetime in each row, can be replayed");
    }
    std::stable_sort(samples.begin(), samples.end(), [](const auto& a, const auto& b) {
        return a.seconds < b.seconds;
    });
    std::map<Pair, std::vector<TdmaLinkSample>> byLink;
    for (TdmaLinkSample sample : samples)
    {
        sample.seconds -= samples[0].seconds;
        if (sample.from != sample.to)
        {
            byLink[{sample.from, sample.to}].push_back(sample);
        }
    }
    return byLink;
}

uint8_t
FindChannel(const Ptr<MobilityModel>& sender)
{
    auto node = sender->GetObject<Node>();
    for (uint32_t i = 0; node && i < node->GetNDevices(); i++)
    {
        if (auto view = TdmaDeviceView::Find(node->GetDevice(i)))
        {
            return tdma::GetChannelNumber(view->GetPhy());
        }
    }
    return TdmaLinkTable::ANY_CHANNEL;
}

bool
IsOn(const TdmaLinkSample& sample, uint8_t channel)
{
    return sample.channels == 0 || (sample.channels >> channel & 1U) != 0;
}

/// On every channel, a link has one ratio that \p combine makes of its present ones on \p channels.
Ptr<PropagationLossModel>
CombineChannels(TableMaker maker,
                const TdmaLinks& links,
                const std::vector<uint8_t>& channels,
                double (*combine)(const std::vector<double>& ratios))
{
    // Fine enough for any threshold, and few enough values to work out a signal for each.
    constexpr double STEPS = 10000;
    for (const auto& [pair, samples] : SortSamples(links))
    {
        std::vector<double> ratios(channels.size());
        auto note = [&](const TdmaLinkSample& sample) {
            for (size_t i = 0; i < channels.size(); i++)
            {
                ratios[i] = IsOn(sample, channels[i]) ? sample.ratio : ratios[i];
            }
        };
        // Backwards first, since a channel's first sample also holds before its time.
        std::for_each(samples.rbegin(), samples.rend(), note);
        States states;
        for (const TdmaLinkSample& sample : samples)
        {
            note(sample);
            states.push_back(
                maker.MakeState(sample.seconds, std::round(STEPS * combine(ratios)) / STEPS));
        }
        maker.Set(pair, TdmaLinkTable::ANY_CHANNEL, std::move(states));
    }
    return maker.table;
}

} // namespace

Ptr<PropagationLossModel>
TdmaCreateLinkLoss(const TdmaLinks& links,
                   const NodeContainer& nodes,
                   uint32_t payloadBytes,
                   double txPowerDbm)
{
    TableMaker maker(links, nodes, payloadBytes, txPowerDbm);
    for (const auto& [pair, ratio] : links.ratios)
    {
        auto strength = links.strengthsDbm.find(pair);
        maker.Set(pair,
                  TdmaLinkTable::ANY_CHANNEL,
                  {maker.MakeState(0,
                                   ratio,
                                   strength == links.strengthsDbm.end() ? std::nan("")
                                                                        : strength->second)});
    }
    return maker.table;
}

Ptr<PropagationLossModel>
TdmaCreateReplayLoss(const TdmaLinks& links,
                     const NodeContainer& nodes,
                     uint32_t payloadBytes,
                     double txPowerDbm)
{
    TableMaker maker(links, nodes, payloadBytes, txPowerDbm);
    maker.table->SetChannelFinder(FindChannel);
    std::vector<uint8_t> channels = links.GetChannels();
    for (const auto& [pair, samples] : SortSamples(links))
    {
        for (uint8_t channel : channels)
        {
            States states;
            for (const TdmaLinkSample& sample : samples)
            {
                if (IsOn(sample, channel))
                {
                    states.push_back(
                        maker.MakeState(sample.seconds, sample.ratio, sample.strengthDbm));
                }
            }
            maker.Set(pair, channel, std::move(states));
        }
    }
    return maker.table;
}

Ptr<PropagationLossModel>
TdmaCreateMeanReplayLoss(const TdmaLinks& links,
                         const NodeContainer& nodes,
                         uint32_t payloadBytes,
                         double txPowerDbm,
                         const std::vector<uint8_t>& channels)
{
    return CombineChannels({links, nodes, payloadBytes, txPowerDbm},
                           links,
                           channels,
                           [](const std::vector<double>& ratios) {
                               return std::accumulate(ratios.begin(), ratios.end(), 0.0) /
                                      static_cast<double>(ratios.size());
                           });
}

Ptr<PropagationLossModel>
TdmaCreatePeakReplayLoss(const TdmaLinks& links,
                         const NodeContainer& nodes,
                         uint32_t payloadBytes,
                         double txPowerDbm,
                         const std::vector<uint8_t>& channels)
{
    return CombineChannels({links, nodes, payloadBytes, txPowerDbm},
                           links,
                           channels,
                           [](const std::vector<double>& ratios) {
                               return *std::max_element(ratios.begin(), ratios.end());
                           });
}

} // namespace ns3
