// SPDX-License-Identifier: GPL-2.0-only
// Meters, flows and thresholds, where a script uses them in a way that tdma-sim does not.

#include "test-network.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/uinteger.h"

namespace ns3::tests
{
namespace
{

void
AMeterThatIsAttachedLateKnowsTheRadiosState(TdmaTestCase& t)
{
    Line line(1);
    line.tdma.SetMacAttribute("DiscoveryTime", TimeValue(Seconds(100)));
    line.Install();
    tdma::StockHelper helper;
    helper.SetChannel(TdmaHelper().GetChannel());
    NetDeviceContainer stock = helper.Install(TdmaCreateNodes({{"", {0, 0, 0}}}));
    Line::RunFor(1);
    TdmaEnergyHelper().InstallMeters(stock);
    TdmaEnergyHelper().InstallMeters(line.devices);
    Line::RunFor(10);
    t.Near(stock.Get(0)->GetObject<TdmaEnergyModel>()->GetTotalEnergyConsumption(),
           0.354,
           1e-6,
           "stock");
    t.Near(line.devices.Get(0)->GetObject<TdmaEnergyModel>()->GetEnergyJ(TdmaEnergyModel::SET_UP),
           0.357,
           0.004,
           "ours");
}

void
ABatteryThatEndsInSleepCostsFewEvents(TdmaTestCase& t)
{
    Line line(1);
    line.Install();
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(0.05));
    batteries.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    TdmaEnergyHelper radios;
    // With a real sleep current, the battery would last for half a day.
    radios.Set("OffCurrentA", DoubleValue(0.0003));
    radios.Install(line.devices, batteries.Install(line.nodes));
    Line::RunFor(60);
    auto model = line.devices.Get(0)->GetObject<TdmaEnergyModel>();
    t.True(model->IsDepleted(), "it has run out");
    t.Near(model->GetTotalEnergyConsumption(), 0.05, 1e-6, "all of it");
    t.True(Simulator::GetEventCount() < 2000, "few events");
}

void
QueuedPacketsCountAsSentAndOnlyOnce(TdmaTestCase& t)
{
    Line line(2);
    line.Install();
    line.Send(0, 1);
    line.Send(0, 1);
    t.Equal(line.Flow(0, 1).txPackets, 2, "while they wait");
    t.Equal(line.Flow(0, 1).lostPackets, 0, "they are not lost");
    Line::RunFor(10);
    t.Equal(line.Flow(0, 1).txPackets, 2, "once they are sent");
    t.Equal(line.Flow(0, 1).rxPackets, 2, "they have arrived");
    line.Send(0, 1);
    Simulator::Destroy();
    t.Equal(line.Flow(0, 1).txBytes, 60, "after the devices are gone");
}

void
ALessSensitiveRadioHasFewerLinks(TdmaTestCase& t)
{
    for (double worseDb : {0, 10})
    {
        NodeContainer nodes = TdmaCreateNodes({{"a", {0, 0, 0}}, {"b", {52, 0, 0}}});
        NetDeviceContainer devices = TdmaHelper().Install(nodes);
        for (uint32_t i = 0; i < 2; i++)
        {
            // As SetRxSensitivity does, on the releases that have it.
            auto phy = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i))->GetPhy();
            auto noise = phy->GetNoisePowerSpectralDensity()->Copy();
            *noise *= std::pow(10, worseDb / 10);
            phy->SetNoisePowerSpectralDensity(noise);
        }
        Line::RunFor(20);
        Ptr<TdmaMac> mac = TdmaHelper::GetMac(devices.Get(0));
        t.Near(mac->GetLinkGainDb(), -106.58 + worseDb, 1e-9, "the threshold");
        t.Equal(mac->GetNeighbors().size(), worseDb == 0 ? 1 : 0, "at -98.2 dBm");
        t.Equal(mac->GetControlPowerDbm(), 4, "within the radio's power");
        Simulator::Destroy();
    }
}

void
AFrameToTheBroadcastPanIsReceived(TdmaTestCase& t)
{
    for (uint16_t panId : {0xffff, 7})
    {
        Line line(2);
        line.Install();
        line.RunUntilReady();
        line.Mac(0)->SetPanId(panId);
        line.Send(0, 1);
        Line::RunFor(1);
        t.Equal(line.Flow(0, 1).rxPackets, panId == 0xffff ? 1 : 0, "only to that PAN");
        Simulator::Destroy();
    }
}

void
TypicalHardwareComesFromTheHelper(TdmaTestCase& t)
{
    Line line(5);
    line.tdma.SetHardware(TdmaHardware::TYPICAL);
    line.Install();
    line.RunUntilReady();
    line.Send(0, 1);
    Line::RunFor(100);
    t.Equal(line.Flow(0, 1).rxPackets, 1, "data arrives");
    t.True(line.Phy(0)->GetObject<TdmaReceiver>()->Captures(), "the receiver");
    auto apartUs =
        static_cast<int64_t>(line.Mac(0)->GetNetworkTimeUs() - line.Mac(4)->GetNetworkTimeUs());
    t.Near(static_cast<double>(apartUs), 0, 60, "the ends' clocks");
    t.True(line.Mac(0)->GetNetworkTimeUs() >
               static_cast<uint64_t>(Simulator::Now().GetMicroSeconds()) + 1000,
           "they are not the simulator's");
}

const TdmaTestSuite g_countingSuite("lr-wpan-tdma-counting",
                                    {TDMA_CASE(AMeterThatIsAttachedLateKnowsTheRadiosState),
                                     TDMA_CASE(ABatteryThatEndsInSleepCostsFewEvents),
                                     TDMA_CASE(QueuedPacketsCountAsSentAndOnlyOnce),
                                     TDMA_CASE(ALessSensitiveRadioHasFewerLinks),
                                     TDMA_CASE(AFrameToTheBroadcastPanIsReceived),
                                     TDMA_CASE(TypicalHardwareComesFromTheHelper)});

} // namespace
} // namespace ns3::tests
