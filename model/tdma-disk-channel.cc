// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-disk-channel.h"

#include "ns3/double.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaDiskChannel);

TypeId
TdmaDiskChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaDiskChannel").SetParent<SpectrumChannel>().SetGroupName("LrWpanTdma");
    return tid;
}

TdmaDiskChannel::TdmaDiskChannel(double rangeM)
    : m_rangeM(rangeM)
{
    // For those who ask the channel about its links.
    AddPropagationLossModel(
        CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(rangeM)));
    SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
}

void
TdmaDiskChannel::DoDispose()
{
    m_phys.clear();
    SpectrumChannel::DoDispose();
}

void
TdmaDiskChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    m_phys.push_back(phy);
}

void
TdmaDiskChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    m_phys.erase(std::remove(m_phys.begin(), m_phys.end(), phy), m_phys.end());
}

void
TdmaDiskChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    m_txSigParamsTrace(params);
    Ptr<MobilityModel> from = params->txPhy->GetMobility();
    NS_ABORT_MSG_UNLESS(from, "TdmaDiskChannel: a node has no position");
    Vector here = from->GetPosition();
    for (const auto& phy : m_phys)
    {
        Ptr<MobilityModel> to = phy->GetMobility();
        if (phy != params->txPhy && to && CalculateDistance(here, to->GetPosition()) <= m_rangeM)
        {
            Simulator::ScheduleWithContext(phy->GetDevice()->GetNode()->GetId(),
                                           m_propagationDelay->GetDelay(from, to),
                                           &SpectrumPhy::StartRx,
                                           phy,
                                           params->Copy());
        }
    }
}

std::size_t
TdmaDiskChannel::GetNDevices() const
{
    return m_phys.size();
}

Ptr<NetDevice>
TdmaDiskChannel::GetDevice(std::size_t i) const
{
    return m_phys.at(i)->GetDevice();
}

} // namespace ns3
