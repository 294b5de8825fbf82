// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FOREIGN_SPECTRUM_H
#define TDMA_FOREIGN_SPECTRUM_H

#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/spectrum-converter.h"

#include <array>
#include <map>

namespace ns3
{

/**
 * The part of a TdmaFastChannel that deals with other technologies, such as Wi-Fi. It converts
 * their signals into LR-WPAN's bands, and hands their PHYs every signal as ns-3's multi-model
 * channel does.
 */
class TdmaForeignSpectrum
{
  public:
    /// A signal in LR-WPAN's bands.
    struct Converted
    {
        Ptr<SpectrumSignalParameters> params;
        std::array<double, 16> watts; ///< In each channel, from 11 on.
    };

    /// The channel's models, for the signals to foreign PHYs.
    struct Models
    {
        Ptr<PropagationLossModel> loss;
        Ptr<SpectrumPropagationLossModel> spectrumLoss;
        Ptr<PropagationDelayModel> delay;
        double maxLossDb;
    };

    /// The same signal, if it is in those bands already.
    Converted Convert(const Ptr<SpectrumSignalParameters>& signal);

    void Add(const Ptr<SpectrumPhy>& phy);
    void Remove(const Ptr<SpectrumPhy>& phy);
    const std::vector<Ptr<SpectrumPhy>>& GetPhys() const;
    void Deliver(const Ptr<SpectrumSignalParameters>& signal, const Models& models);

  private:
    /// The next signal gets a new channel.
    void Retire();

    std::map<SpectrumModelUid_t, SpectrumConverter> m_converters;
    std::vector<Ptr<SpectrumPhy>> m_phys;
    /// Made at the first signal after the PHYs or the models have changed.
    Ptr<MultiModelSpectrumChannel> m_channel;
    Models m_models{};
};

} // namespace ns3

#endif
