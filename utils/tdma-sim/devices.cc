// SPDX-License-Identifier: GPL-2.0-only
#include "devices.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/global-value.h"
#include "ns3/tdma-device-view.h"
#include "ns3/tdma-energy-helper.h"
#include "ns3/tdma-helper.h"
#include "ns3/uinteger.h"

namespace ns3::sim
{
namespace
{

/// With the same addresses, PAN, power and queue limit as our devices.
NetDeviceContainer
InstallStock(const CsmaSettings& csma, const Network& network, const Ptr<SpectrumChannel>& channel)
{
    // The stock MAC writes a true FCS only on request.
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));
    auto ours = CreateObject<TdmaMac>();
    UintegerValue queueLimit;
    DoubleValue powerDbm;
    ours->GetAttribute("QueueLimit", queueLimit);
    ours->GetAttribute("TxPower", powerDbm);
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < network.nodes.GetN(); i++)
    {
        auto device = CreateObject<tdma::StockDevice>();
        device->SetChannel(channel);
        network.nodes.Get(i)->AddDevice(device);
        device->GetMac()->SetShortAddress(TdmaHelper::AllocateAddress());
        device->GetMac()->SetPanId(ours->GetPanId());
        tdma::LimitQueue(device->GetMac(), static_cast<uint32_t>(queueLimit.Get()));
        tdma::SetTxPowerDbm(device->GetPhy(), powerDbm.Get());
        auto access = device->GetCsmaCa();
        access->SetMacMaxBE(csma.maxBe.value_or(access->GetMacMaxBE()));
        access->SetMacMinBE(csma.minBe.value_or(access->GetMacMinBE()));
        access->SetMacMaxCSMABackoffs(csma.backoffs.value_or(access->GetMacMaxCSMABackoffs()));
        if (csma.retries)
        {
            device->GetMac()->SetMacMaxFrameRetries(*csma.retries);
        }
        devices.Add(device);
    }
    TdmaHelper::SetReceivers(devices, network.receivers);
    return devices;
}

NetDeviceContainer
InstallTdma(const Options& options,
            const Network& network,
            const Ptr<SpectrumChannel>& channel,
            const TdmaSchedule& preset)
{
    TdmaHelper tdma;
    tdma.SetChannel(channel);
    NetDeviceContainer devices = tdma.Install(network.nodes);
    if (options.IsTsch())
    {
        TdmaHelper::SetSink(devices.Get(network.sink));
        TdmaHelper::SetReceivers(devices, network.receivers);
        return devices;
    }
    if (!options.HasSetUp())
    {
        TdmaHelper::SetSchedule(devices, preset, network.receivers);
        return devices;
    }
    // The tree is the application's routing. Nodes that send to all neighbours are told nothing.
    if (network.receivers != network.links ||
        (options.IsDynamic() && options.mode.value_or(TdmaMode::BROADCAST) != TdmaMode::BROADCAST))
    {
        TdmaHelper::SetReceivers(devices, network.receivers);
    }
    for (uint32_t i = 0; i < preset.size(); i++)
    {
        Ptr<TdmaMac> mac = TdmaHelper::GetMac(devices.Get(i));
        if (preset[i].slot == 0 ||
            !mac->SetAttributeFailSafe("PresetSlot", UintegerValue(preset[i].slot)) ||
            !mac->GetConfigurationError().empty())
        {
            throw InputError("a reducer cannot start from this schedule: node " +
                             network.places[i].id + " has no slot within MaxSlots");
        }
    }
    return devices;
}

void
AddLoss(const NetDeviceContainer& devices, double probability)
{
    for (uint32_t i = 0; i < devices.GetN() && probability > 0; i++)
    {
        auto model = CreateObject<RateErrorModel>();
        model->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
        model->SetRate(probability);
        model->AssignStreams(LOSS_STREAMS + i);
        tdma::SetReceiveErrorModel(TdmaDeviceView::Get(devices.Get(i))->GetPhy(), model);
    }
}

void
AddEnergy(const Options& options, const Network& network, const NetDeviceContainer& devices)
{
    if (!options.batteryJ)
    {
        TdmaEnergyHelper().InstallMeters(devices);
        return;
    }
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(*options.batteryJ));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    TdmaEnergyHelper().Install(devices, batteries.Install(network.nodes));
}

} // namespace

NetDeviceContainer
InstallDevices(const Options& options,
               const Network& network,
               const Ptr<SpectrumChannel>& channel,
               const TdmaSchedule& preset)
{
    NetDeviceContainer devices = options.scheduler == "csma"
                                     ? InstallStock(options.csma, network, channel)
                                     : InstallTdma(options, network, channel, preset);
    TdmaHelper::AssignStreams(devices, DEVICE_STREAMS);
    if (options.captures)
    {
        TdmaHelper::EnableCapture(devices);
    }
    if (options.isDestructive)
    {
        TdmaHelper::EnableDestructiveCollisions(devices);
    }
    // No stack lies above them.
    for (uint32_t i = 0; i < devices.GetN() && options.scheduler != "csma"; i++)
    {
        TdmaHelper::GetMac(devices.Get(i))->SetReceiveCallback({});
    }
    AddLoss(devices, options.loss);
    AddEnergy(options, network, devices);
    return devices;
}

} // namespace ns3::sim
