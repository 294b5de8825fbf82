// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LINK_TABLE_H
#define TDMA_LINK_TABLE_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <functional>
#include <map>
#include <unordered_map>
#include <vector>

namespace ns3
{

/**
 * A loss model for a network that is given link by link. A link can differ by RF channel and change
 * over time. Pairs that are not listed have no signal. TdmaCreateLinkLoss fills one from a file.
 */
class TdmaLinkTable : public PropagationLossModel
{
  public:
    /// As a channel: all for which the link has no states of their own.
    static constexpr uint8_t ANY_CHANNEL = 0;
    static constexpr double NO_LINK_DB = -1000;

    /// A link from one moment on. The first state of a link also holds before its time.
    struct State
    {
        double fromS{0};
        double gainDb{NO_LINK_DB}; ///< It decides whether a frame survives the noise.
        /// How much stronger the signal was measured to be than that gain makes it. On a
        /// TdmaFastChannel, the measured strengths decide between frames that overlap.
        double excessDb{0};
    };

    struct Link
    {
        Ptr<MobilityModel> to;
        std::map<uint8_t, std::vector<State>> states; ///< By channel, in the order of time.

        State GetState(uint8_t channel, double seconds) const;
    };

    /// Gives the channel that the radio at a place is on now.
    using ChannelFinder = std::function<uint8_t(const Ptr<MobilityModel>& sender)>;

    static TypeId GetTypeId();

    /// \p states are in the order of time. Call it before the simulation starts.
    void SetLink(const Ptr<MobilityModel>& from,
                 const Ptr<MobilityModel>& to,
                 uint8_t channel,
                 std::vector<State> states);
    /// In the order in which they were first set.
    const std::vector<Link>& GetLinks(const Ptr<MobilityModel>& from) const;
    /// ns-3's own channels need this, since they do not tell a loss model the RF channel.
    void SetChannelFinder(ChannelFinder finder);
    /// Whether any link differs by channel or over time.
    bool Varies() const;
    bool HasStrengths() const;

  private:
    struct Sender
    {
        std::vector<Link> links;
        std::unordered_map<const MobilityModel*, size_t> indices;
    };

    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    std::unordered_map<const MobilityModel*, Sender> m_senders;
    ChannelFinder m_findChannel;
    bool m_hasChannels{false};
    bool m_changes{false};
    bool m_hasStrengths{false};
};

} // namespace ns3

#endif
