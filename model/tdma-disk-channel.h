// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DISK_CHANNEL_H
#define TDMA_DISK_CHANNEL_H

#include "ns3/spectrum-channel.h"

#include <vector>

namespace ns3
{

/// The unit-disk model: a frame arrives at full power within the range, and not at all beyond it.
class TdmaDiskChannel : public SpectrumChannel
{
  public:
    static TypeId GetTypeId();
    explicit TdmaDiskChannel(double rangeM);

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> params) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

  private:
    void DoDispose() override;

    double m_rangeM;
    std::vector<Ptr<SpectrumPhy>> m_phys;
};

} // namespace ns3

#endif
