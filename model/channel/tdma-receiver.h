// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RECEIVER_H
#define TDMA_RECEIVER_H

#include "tdma-reception.h"

#include "ns3/spectrum-channel.h"
#include "ns3/tdma-compat.h"

#include <vector>

namespace ns3
{

/**
 * Decides which of several overlapping frames a stock PHY receives, in the same way on every
 * release of ns-3, on any channel and under any MAC. It is aggregated to its PHY.
 */
class TdmaReceiver : public Object
{
  public:
    static TypeId GetTypeId();

    /// The PHY's receiver. One is made, with both rules off, if it has none. The PHY needs its
    /// channel.
    static Ptr<TdmaReceiver> Install(const Ptr<tdma::Phy>& phy);

    /**
     * Call it when \p phy has changed its RF channel, which makes it forget the signals on the air.
     * From the second call on, it is handed them again. A PHY without a TdmaReceiver gets one that
     * only remembers signals.
     */
    static void Remind(const Ptr<tdma::Phy>& phy);

    /// How long after a frame's start \p phy locks on to it, with or without a TdmaReceiver.
    static int64_t GetLockDelayNs(const Ptr<tdma::Phy>& phy);

    /// The PHY leaves a frame for one that is CaptureMargin stronger and starts within its sync
    /// header.
    void SetCapture(bool captures);
    bool Captures() const;
    /// Frames that overlap are all lost, however weak one is.
    void SetDestructive(bool isDestructive);
    bool IsDestructive() const;
    /// Whether the PHY leaves a frame for one of \p otherWatts that starts \p laterNs after it.
    bool GivesWay(double watts, double otherWatts, int64_t laterNs) const;

    TdmaReceiverRules GetRules() const;

    /// Takes the PHY's place on its channel. Call it again if the PHY is added to a channel again.
    void Interpose();

    /// The end of \p signal, of \p durationNs and with this power, as a frame with no preamble.
    static Ptr<tdma::FrameSignal> MakeFrame(const tdma::FrameSignal& signal,
                                            int64_t durationNs,
                                            double gain);
    /// Makes the PHY lose the frame of this power, if called just before that ends.
    static void Spoil(SpectrumValue& psd);

  private:
    class Antenna;

    struct Heard
    {
        Ptr<SpectrumSignalParameters> signal;
        double watts;
        int64_t start;
        int64_t end;
    };

    void DoDispose() override;
    void OnSignal(const Ptr<SpectrumSignalParameters>& signal);
    void Decide(const Heard& frame);
    void HandAsNoise(const SpectrumSignalParameters& signal, int64_t durationNs) const;
    bool IsOverlapped(const Heard& frame) const;

    bool m_onlyRemembers{false}; ///< The PHY decides as it would without a TdmaReceiver.
    bool m_captures{false};
    bool m_isDestructive{false};
    double m_marginDb{0};
    tdma::Phy* m_phy{nullptr};
    Ptr<SpectrumPhy> m_antenna;
    bool m_isListening{true};
    std::vector<Heard> m_heard;
};

} // namespace ns3

#endif
