// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_COMPAT_H
#define TDMA_COMPAT_H

// The parts of ns-3 whose names or signatures differ between releases are reached through here.

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/enum.h"
#include "ns3/error-model.h"
#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/spectrum-value.h"
#include "ns3/trace-helper.h"

namespace ns3::tdma
{

using Phy = LrWpanPhy;
using PhyErrorModel = LrWpanErrorModel;
using PhyStatus = LrWpanPhyEnumeration;
using FrameSignal = LrWpanSpectrumSignalParameters;
using StockDevice = LrWpanNetDevice;
using StockMac = LrWpanMac;
using DeviceEnergyModel = ns3::DeviceEnergyModel;
using EnergySource = ns3::EnergySource;
using MacHeader = LrWpanMacHeader;
using MacTrailer = LrWpanMacTrailer;

constexpr PhyStatus PHY_IDLE = IEEE_802_15_4_PHY_IDLE;
constexpr PhyStatus PHY_OFF = IEEE_802_15_4_PHY_TRX_OFF;
constexpr PhyStatus PHY_BUSY_RX = IEEE_802_15_4_PHY_BUSY_RX;
constexpr PhyStatus PHY_BUSY_TX = IEEE_802_15_4_PHY_BUSY_TX;
constexpr PhyStatus PHY_RX_ON = IEEE_802_15_4_PHY_RX_ON;
constexpr PhyStatus PHY_TX_ON = IEEE_802_15_4_PHY_TX_ON;
constexpr PhyStatus PHY_FORCE_OFF = IEEE_802_15_4_PHY_FORCE_TRX_OFF;
constexpr auto PCAP_LINK_TYPE = PcapHelper::DLT_IEEE802_15_4;

/// Where the stock PHY loses 1 % of 20-byte frames.
constexpr double SENSITIVITY_DBM = -106.58;

/// The sum of all signals now at the antenna.
inline double
GetSignalDbm(const Ptr<Phy>& phy)
{
    return phy->GetCurrentSignalPsd();
}

/// The power within one of the band's channels.
inline double
GetWatts(const Ptr<const SpectrumValue>& psd, size_t channel)
{
    return LrWpanSpectrumValueHelper::TotalAvgPower(psd, static_cast<uint32_t>(channel));
}

inline void
SetTxPowerDbm(const Ptr<Phy>& phy, double dbm)
{
    phy->SetTxPowerSpectralDensity(
        LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(dbm, phy->GetCurrentChannelNum()));
}

/// Lets \p model destroy frames that the PHY would have received.
inline void
SetReceiveErrorModel(const Ptr<Phy>& phy, const Ptr<ErrorModel>& model)
{
    phy->SetPostReceptionErrorModel(model);
}

/// The stock MAC cannot be stopped, so this is how its node is switched off.
inline void
TakeOffTheAir(const Ptr<Phy>& phy)
{
    phy->GetChannel()->RemoveRx(phy);
    phy->SetChannel(CreateObject<SingleModelSpectrumChannel>());
}

inline void
PutOnTheAir(const Ptr<Phy>& phy, const Ptr<SpectrumChannel>& channel)
{
    phy->SetChannel(channel);
    channel->AddRx(phy);
}

template <typename Enum, typename Class>
Ptr<const AttributeAccessor>
MakeEnumMemberAccessor(Enum Class::*member)
{
    return MakeEnumAccessor(member);
}

} // namespace ns3::tdma

#endif
