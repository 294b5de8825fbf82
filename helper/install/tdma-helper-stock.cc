// SPDX-License-Identifier: GPL-2.0-only
// The calls that TdmaHelper has because LrWpanHelper does.
#include "tdma-helper.h"

#include "ns3/log.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/tdma-fast-channel.h"
#include "ns3/tdma-notice.h"
#include "ns3/tdma-script-watch.h"

namespace ns3
{
namespace
{

/// Above any that the stock helper gives, and below the multicast addresses.
constexpr uint16_t BESIDE_STOCK = 0x4000;

bool
SharesWithStock(const NetDeviceContainer& devices)
{
    return devices.GetN() > 0 && TdmaHelper::GetMac(devices.Get(0))->IsDropIn() &&
           !TdmaScriptWatch::FindStock(devices.Get(0)->GetChannel()).empty();
}

void
Number(const NetDeviceContainer& devices, uint16_t address)
{
    for (uint32_t i = 0; i < devices.GetN(); i++, address++)
    {
        if (Ptr<TdmaMac> mac = TdmaHelper::GetMac(devices.Get(i));
            mac->GetState() == TdmaState::OFF)
        {
            mac->SetShortAddress(TdmaAddressFromInt(address));
        }
    }
}

} // namespace

TdmaHelper::TdmaHelper(bool useMultiModelSpectrumChannel)
    : m_isMultiModel(useMultiModelSpectrumChannel)
{
    MakeChannel();
}

void
TdmaHelper::MakeChannel()
{
    if (m_isChannelFixed)
    {
        TdmaNotice(
            "as on LrWpanHelper, propagation models have no effect after SetChannel or Install");
        return;
    }
    m_channel = m_isMultiModel ? Ptr<SpectrumChannel>(CreateObject<MultiModelSpectrumChannel>())
                               : Ptr<SpectrumChannel>(CreateObject<TdmaFastChannel>());
    for (const ObjectFactory& loss :
         m_losses.empty() ? std::vector{ObjectFactory("ns3::LogDistancePropagationLossModel")}
                          : m_losses)
    {
        m_channel->AddPropagationLossModel(loss.Create<PropagationLossModel>());
    }
    m_channel->SetPropagationDelayModel(m_delay.Create<PropagationDelayModel>());
}

void
TdmaHelper::AddLoss(const ObjectFactory& loss)
{
    m_losses.push_back(loss);
    MakeChannel();
}

void
TdmaHelper::SetDelay(const ObjectFactory& delay)
{
    m_delay = delay;
    MakeChannel();
}

void
TdmaHelper::AvoidStockAddresses(const NetDeviceContainer& devices)
{
    for (uint32_t i = SharesWithStock(devices) ? 0 : devices.GetN(); i < devices.GetN(); i++)
    {
        Ptr<TdmaMac> mac = GetMac(devices.Get(i));
        uint16_t address = TdmaAddressToInt(mac->GetShortAddress());
        if (address < BESIDE_STOCK && mac->GetState() == TdmaState::OFF)
        {
            mac->SetShortAddress(TdmaAddressFromInt(address + BESIDE_STOCK));
        }
    }
}

void
TdmaHelper::CreateAssociatedPan(const NetDeviceContainer& devices, uint16_t panId)
{
    Number(devices, 1);
    AssociateToPan(devices, panId);
}

void
TdmaHelper::AssociateToBeaconPan(const NetDeviceContainer& devices,
                                 uint16_t panId,
                                 Mac16Address coordinator,
                                 uint8_t /* beaconOrder */,
                                 uint8_t /* superframeOrder */)
{
    TdmaNotice("there are no beacons or superframes under TDMA, so AssociateToBeaconPan only sets "
               "the PAN id and the addresses");
    uint16_t number = TdmaAddressToInt(coordinator);
    Number(devices, 1);
    // It changes places with the device that has its address.
    if (number >= 1 && number <= devices.GetN())
    {
        devices.Get(number - 1)->SetAddress(TdmaAddressFromInt(1));
    }
    if (devices.GetN() > 0)
    {
        devices.Get(0)->SetAddress(coordinator);
    }
    AssociateToPan(devices, panId);
}

void
TdmaHelper::SetExtendedAddresses(const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        GetMac(devices.Get(i))->SetExtendedAddress(Mac64Address::Allocate());
    }
}

void
TdmaHelper::AddMobility(const Ptr<tdma::Phy>& phy, const Ptr<MobilityModel>& mobility)
{
    phy->SetMobility(mobility);
}

void
TdmaHelper::EnableLogComponents()
{
    LogComponentEnableAll(LOG_PREFIX_TIME);
    LogComponentEnableAll(LOG_PREFIX_FUNC);
    for (const char* name : {"TdmaMac",
                             "TdmaStation",
                             "TdmaOwnSlotAccess",
                             "TdmaGivenAccess",
                             "TdmaCellAccess",
                             "TdmaTschAccess",
                             "TdmaDropIn",
                             "LrWpanPhy",
                             "LrWpanErrorModel",
                             "LrWpanInterferenceHelper"})
    {
        LogComponentEnable(name, LOG_LEVEL_ALL);
    }
}

std::string
TdmaHelper::LrWpanPhyEnumerationPrinter(tdma::PhyStatus status)
{
    return LrWpanHelper::LrWpanPhyEnumerationPrinter(status);
}

std::string
TdmaHelper::LrWpanMacStatePrinter(tdma::StockMacState state)
{
    return LrWpanHelper::LrWpanMacStatePrinter(state);
}

} // namespace ns3
