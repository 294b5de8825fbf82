// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FAST_CHANNEL_H
#define TDMA_FAST_CHANNEL_H

#include "tdma-bare-air.h"
#include "tdma-foreign-spectrum.h"
#include "tdma-receiver.h"

#include "ns3/random-variable-stream.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/tdma-compat.h"

#include <set>
#include <unordered_map>

namespace ns3
{

/**
 * A channel for LR-WPAN PHYs whose cost for a frame does not grow with the network.
 *
 * A PHY is handed only the frames that it would lock on to, and the signals that would make its
 * CCA busy. The channel itself follows the rest of the interference, and spoils a frame as often
 * as the PHY would have. Where it cannot bound the models it is the stock channel.
 * Other technologies can share it, whatever their spectrum model.
 */
class TdmaFastChannel : public tdma::ChannelBase
{
  public:
    static TypeId GetTypeId();
    TdmaFastChannel();

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

    /**
     * For a MAC that asks IsBusy along with each CCA. Its PHY then needs no signals for that, nor,
     * with \p sparesDoomed, the frames that are sure to be lost: they only keep it from locking on.
     */
    void TakeOverCca(const Ptr<SpectrumPhy>& phy, bool sparesDoomed);
    /// For speed, under a MAC that leaves CCA to its PHY: it is handed foreign signals only while
    /// \p mayAssess is set, as it is at first. They spoil its frames all the same.
    void SetAssessing(const Ptr<SpectrumPhy>& phy, bool mayAssess);
    /// With \p sparesDoomed, frames weaker than this are spared too: the MAC would discard them.
    void SetWeakestWanted(const Ptr<SpectrumPhy>& phy, double dbm);
    bool IsBusy(const Ptr<SpectrumPhy>& phy);
    /// All signals at a PHY now. Nothing if the PHY is handed them all, and knows that itself.
    std::optional<double> GetWatts(const Ptr<SpectrumPhy>& phy);

    /// For a radio that is off and would listen if it knew of a frame. \p hear gets that frame's
    /// channel. All radios must then give notice.
    void AskForNotice(const Ptr<SpectrumPhy>& phy, std::function<void(uint8_t channel)> hear);
    /// This PHY is about to send.
    void GiveNotice(const Ptr<SpectrumPhy>& phy, double powerDbm);

    /// Where a radio that bypasses its PHY is to be found.
    struct Bypass
    {
        TdmaBareAir* air;
        uint32_t place;
    };

    /// From now on \p radio stands in for this PHY, and the same must be done for all. Nothing if
    /// the models cannot be bounded.
    std::optional<Bypass> BypassPhy(const Ptr<tdma::Phy>& phy, TdmaBareAir::Radio* radio);

    /// Forgets all gains. Call it after changing a loss model or a PHY's noise during a run.
    void Refresh();
    /// Whether the last frame went to every PHY, as on the stock channel.
    bool IsExact() const;
    /// Whether any signal so far was in the band, and was no LR-WPAN frame.
    bool HasCarriedForeignSignals() const;
    int64_t AssignOwnStreams(int64_t stream);

  private:
    using Signal = TdmaSignalMap::Signal;

    /// A signal that a PHY holds as interference.
    struct Held
    {
        const Signal* signal;
        double watts;
        int64_t end;
    };

    struct Radio
    {
        Ptr<SpectrumPhy> spectrumPhy;
        Ptr<tdma::Phy> phy; ///< Null for other kinds of PHY.
        TdmaReceiverRules rules;
        uint32_t context{0};
        bool isAttached{false};
        tdma::PhyStatus state{tdma::PHY_OFF};
        bool hasErrors{false};
        bool asksForCca{false};
        bool sparesDoomed{false};
        double wantedWatts{0};
        int64_t doomedUntil{0};
        bool isOffered{false};
        std::function<void(uint8_t channel)> hear;
        double noiseWatts{0};
        Ptr<MobilityModel> followed;
        std::vector<Held> held;
        // The frame that it has locked on to.
        const Signal* signal{nullptr};
        Ptr<SpectrumValue> psd;
        double watts{0};
        int64_t end{0};
        double draw{0}; ///< It survives if its chance, with all interference, is above this.
    };

    struct Interference
    {
        double now;
        double throughout; ///< Of near signals already sent, what will overlap the whole frame.
    };

    struct Frame : Signal
    {
        std::vector<uint32_t> receivers;
    };

    void DoDispose() override;
    uint32_t GetPlace(const Ptr<SpectrumPhy>& phy);
    bool CanBound() const;
    void Index();
    /// Brings the map up to date for a signal of this power. There is none if the channel is exact.
    void Prepare(double watts);
    void OnState(uint32_t place, tdma::PhyStatus state);
    void Arrive(const Ptr<Frame>& frame, uint32_t place, double gain);
    /// Whether its TdmaReceiver keeps a PHY from locking on to a frame whose header has just ended.
    bool IsPassedOver(const Frame& frame, uint32_t place, double watts);
    static int64_t GetLocked(const Frame& frame, const Radio& radio);
    /// Hands a PHY the rest of the frame.
    void Offer(const Ptr<Frame>& frame, uint32_t place, double gain, double watts, double draw);
    /// Sees whether the PHY has locked on to it.
    void FollowOffer(const Ptr<Frame>& frame,
                     uint32_t place,
                     const Ptr<SpectrumValue>& psd,
                     double watts,
                     double draw);
    /// For a PHY that has locked on to nothing.
    void ShowIfBusy(uint32_t place);
    static void Hold(Radio& radio, const Held& signal);
    /// The power at a PHY of all but the frame \p except, which has this \p end there.
    Interference GetInterference(uint32_t place, const Signal* except, int64_t end);
    bool IsLoud(uint32_t place);

    /// Hands a listening PHY the strong signals around it, for its CCA.
    void ShowBusy(uint32_t place);
    /// Spoils a frame, as it ends, with the probability that its interference gives.
    void Judge(const Frame& frame, uint32_t place);
    /// Has the PHYs that listen meet a frame that the map has.
    void SpreadFrame(const Ptr<Frame>& frame);
    void SpreadForeign(const Signal& signal);

    std::vector<Radio> m_radios;
    std::unordered_map<const SpectrumPhy*, uint32_t> m_places;
    TdmaForeignSpectrum m_foreign;
    std::set<uint32_t> m_assessing; ///< The PHYs that are handed foreign signals for their CCA.
    double m_adjacentRejectionDb{0};
    bool m_hasForeignSignals{false};
    std::optional<TdmaSignalMap> m_map;
    bool m_needsIndex{true};
    bool m_exact{false};
    bool m_hasSleepers{false};
    double m_loudestWatts{0};

    std::vector<TdmaSignalMap::Link> m_links;
    TdmaReception m_reception;
    std::optional<TdmaBareAir> m_bareAir;
    Ptr<UniformRandomVariable> m_random;
};

} // namespace ns3

#endif
