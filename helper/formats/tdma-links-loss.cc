// SPDX-License-Identifier: GPL-2.0-only
// A loss model that replays a K7 trace.

#include "tdma-links.h"

#include "ns3/mobility-model.h"
#include "ns3/simulator.h"
#include "ns3/tdma-device-view.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace
{

class TdmaReplayLossModel : public PropagationLossModel
{
  public:
    static constexpr double NO_LINK_DB = -1000;

    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::TdmaReplayLossModel")
                                .SetParent<PropagationLossModel>()
                                .SetGroupName("LrWpanTdma");
        return tid;
    }

    std::map<const MobilityModel*, uint32_t> indices;
    /// By sender, receiver and channel: the gain from each time on.
    std::map<std::tuple<uint32_t, uint32_t, uint32_t>, std::map<double, double>> gainsDb;

  private:
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override
    {
        auto from = indices.find(PeekPointer(a));
        auto to = indices.find(PeekPointer(b));
        auto steps = from == indices.end() || to == indices.end()
                         ? gainsDb.end()
                         : gainsDb.find({from->second, to->second, GetChannel(a)});
        if (steps == gainsDb.end())
        {
            return NO_LINK_DB;
        }
        auto later = steps->second.upper_bound(Simulator::Now().GetSeconds());
        return txPowerDbm + (later == steps->second.begin() ? later : std::prev(later))->second;
    }

    static uint32_t GetChannel(const Ptr<MobilityModel>& sender)
    {
        auto node = sender->GetObject<Node>();
        for (uint32_t i = 0; i < node->GetNDevices(); i++)
        {
            if (auto view = TdmaDeviceView::Find(node->GetDevice(i)))
            {
                return tdma::GetChannelNumber(view->GetPhy());
            }
        }
        return 0;
    }

    int64_t DoAssignStreams(int64_t /* stream */) override
    {
        return 0;
    }
};

} // namespace

Ptr<PropagationLossModel>
TdmaCreateReplayLoss(const TdmaLinks& links,
                     const NodeContainer& nodes,
                     uint32_t payloadBytes,
                     double txPowerDbm)
{
    const auto& samples = links.samples;
    if (samples.empty() || std::any_of(samples.begin(), samples.end(), [](const auto& sample) {
            return std::isnan(sample.seconds);
        }))
    {
        throw std::invalid_argument("only a K7 trace with a datetime in each row can be replayed");
    }
    double start =
        std::min_element(samples.begin(), samples.end(), [](const auto& a, const auto& b) {
            return a.seconds < b.seconds;
        })->seconds;
    auto loss = CreateObject<TdmaReplayLossModel>();
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        loss->indices[PeekPointer(nodes.Get(i)->GetObject<MobilityModel>())] = i;
    }
    std::map<double, double> gainsDb{{0, TdmaReplayLossModel::NO_LINK_DB}};
    for (const TdmaLinkSample& sample : samples)
    {
        auto [gain, isNew] = gainsDb.try_emplace(sample.ratio);
        gain->second =
            isNew ? TdmaSignalForRatio(sample.ratio, payloadBytes) - txPowerDbm : gain->second;
        for (uint32_t channel = 11; channel <= 26; channel++)
        {
            if (sample.channels == 0 || (sample.channels >> channel & 1U) != 0)
            {
                loss->gainsDb[{sample.from, sample.to, channel}][sample.seconds - start] =
                    gain->second;
            }
        }
    }
    return loss;
}

} // namespace ns3
