// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-foreign-spectrum.h"

#include "ns3/double.h"
#include "ns3/tdma-compat.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace ns3
{

TdmaForeignSpectrum::Converted
TdmaForeignSpectrum::Convert(const Ptr<SpectrumSignalParameters>& signal)
{
    static const Ptr<const SpectrumModel> ours = tdma::GetSpectrumModel();
    Converted converted{signal, {}};
    if (SpectrumModelUid_t uid = signal->psd->GetSpectrumModelUid(); uid != ours->GetUid())
    {
        auto converter = m_converters.try_emplace(uid, signal->psd->GetSpectrumModel(), ours).first;
        converted.params = signal->Copy();
        converted.params->psd = converter->second.Convert(signal->psd);
    }
    // As the PHY sums them: five bands of 1 MHz around each channel's centre, with channel 11 at
    // band 5.
    auto band = converted.params->psd->ConstValuesBegin() + 3;
    for (double& watts : converted.watts)
    {
        watts = std::accumulate(band, band + 5, 0.0) * 1e6;
        band += 5;
    }
    return converted;
}

void
TdmaForeignSpectrum::Add(const Ptr<SpectrumPhy>& phy)
{
    // A PHY adds itself again when its spectrum model changes.
    Remove(phy);
    m_phys.push_back(phy);
}

void
TdmaForeignSpectrum::Remove(const Ptr<SpectrumPhy>& phy)
{
    m_phys.erase(std::remove(m_phys.begin(), m_phys.end(), phy), m_phys.end());
    Retire();
}

void
TdmaForeignSpectrum::Retire()
{
    if (m_channel)
    {
        // Signals that are under way call back into the channel that sent them.
        Simulator::Schedule(Seconds(1), [old = m_channel] {});
        m_channel = nullptr;
    }
}

const std::vector<Ptr<SpectrumPhy>>&
TdmaForeignSpectrum::GetPhys() const
{
    return m_phys;
}

void
TdmaForeignSpectrum::Deliver(const Ptr<SpectrumSignalParameters>& signal, const Models& models)
{
    auto tie = [](const Models& of) {
        return std::tie(of.loss, of.spectrumLoss, of.delay, of.maxLossDb);
    };
    if (tie(models) != tie(m_models))
    {
        m_models = models;
        Retire();
    }
    if (!m_channel)
    {
        m_channel =
            CreateObjectWithAttributes<MultiModelSpectrumChannel>("MaxLossDb",
                                                                  DoubleValue(models.maxLossDb));
        if (models.loss)
        {
            m_channel->AddPropagationLossModel(models.loss);
        }
        if (models.spectrumLoss)
        {
            m_channel->AddSpectrumPropagationLossModel(models.spectrumLoss);
        }
        if (models.delay)
        {
            m_channel->SetPropagationDelayModel(models.delay);
        }
        for (const auto& phy : m_phys)
        {
            m_channel->AddRx(phy);
        }
    }
    m_channel->StartTx(signal);
}

} // namespace ns3
