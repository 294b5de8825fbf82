// SPDX-License-Identifier: GPL-2.0-only
// Other signals on the channel, measured links, and what the radio pays.

#include "test-network.h"

#include "ns3/spectrum-analyzer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/waveform-generator.h"

#include <cmath>

namespace ns3::tests
{

namespace
{

NodeContainer
PlaceAt(const std::vector<double>& xs)
{
    std::vector<TdmaPlace> places(xs.size());
    for (size_t i = 0; i < xs.size(); i++)
    {
        places[i].position.x = xs[i];
    }
    return TdmaCreateNodes(places);
}

/// 10 mW over the 20 MHz of Wi-Fi's channel 1, in bands that are not LR-WPAN's, for 8 ms in 17.3.
void
StartJammer(const Ptr<SpectrumChannel>& channel, const Time& start)
{
    auto psd = Create<SpectrumValue>(Create<SpectrumModel>(std::vector{2407e6, 2417e6}));
    *psd = 0.01 / 20e6;
    Ptr<Node> node = PlaceAt({-5}).Get(0);
    auto jammer = CreateObject<WaveformGenerator>();
    jammer->SetMobility(node->GetObject<MobilityModel>());
    node->AggregateObject(jammer);
    jammer->SetChannel(channel);
    jammer->SetTxPowerSpectralDensity(psd);
    jammer->SetPeriod(MicroSeconds(17300));
    jammer->SetDutyCycle(8 / 17.3);
    Simulator::Schedule(start, &WaveformGenerator::Start, jammer);
}

/// The share of 600 frames, each tried once, that cross 50 m beside the jammer.
double
DeliverBesideJammer(TdmaHelper helper, const std::function<void(TdmaHelper&)>& configure)
{
    constexpr int FRAMES = 600;
    configure(helper);
    helper.SetMacAttribute("MaxRetries", UintegerValue(0));
    NetDeviceContainer devices = helper.Install(PlaceAt({0, 50}));
    TdmaHelper::SetSink(devices.Get(0));
    TdmaHelper::AssignStreams(devices, 0);
    StartJammer(helper.GetChannel(), Seconds(10));
    double received = 0;
    TdmaConnect<Ptr<const Packet>, Mac16Address>(
        TdmaHelper::GetMac(devices.Get(0)),
        "MacRx",
        [&](const Ptr<const Packet>&, Mac16Address) { received++; });
    for (int i = 0; i < FRAMES; i++)
    {
        Simulator::Schedule(Seconds(11 + 0.0737 * i), [&] {
            devices.Get(1)->Send(Create<Packet>(50), devices.Get(0)->GetAddress(), 0);
        });
    }
    Line::RunFor(60);
    Simulator::Destroy();
    return received / FRAMES;
}

void
AForeignSignalCostsAsManyFramesAsOnTheMultiModelChannel(TdmaTestCase& t)
{
    // A frame of 2.1 ms is safe if it falls into the gap of 9.3 ms.
    constexpr double SAFE = (9.3 - 2.144) / 17.3;
    for (bool isMulti : {false, true})
    {
        t.Near(DeliverBesideJammer(TdmaHelper(isMulti), [](TdmaHelper&) {}),
               SAFE,
               0.04,
               "on one channel");
    }
    auto bypass = [](TdmaHelper& helper) {
        helper.SetMacAttribute("DropIn", BooleanValue(false));
        helper.SetMacAttribute("BypassPhy", BooleanValue(true));
        helper.SetMacAttribute("Receiver", StringValue("Capture"));
    };
    t.Near(DeliverBesideJammer(TdmaHelper(), bypass), SAFE, 0.04, "without the PHY");
}

void
ARadioThatHopsIntoASignalFeelsIt(TdmaTestCase& t)
{
    auto hop = [](TdmaHelper& helper) {
        helper.EnableTsch("tsch-minimal");
        helper.SetMacAttribute("StartJoined", BooleanValue(true));
        helper.SetMacAttribute("MinimalFrame", UintegerValue(3));
        helper.SetMacAttribute("Hopping", StringValue("12,13"));
    };
    for (bool isMulti : {false, true})
    {
        if (tdma::CanRemoveRx(TdmaHelper(isMulti).GetChannel()))
        {
            t.Near(DeliverBesideJammer(TdmaHelper(isMulti), hop),
                   0.41,
                   0.05,
                   "both channels are jammed");
        }
    }
}

void
AForeignPhyHearsOurFramesInItsOwnBands(TdmaTestCase& t)
{
    TdmaHelper helper;
    NetDeviceContainer devices = helper.Install(PlaceAt({0, 10}));
    auto analyzer = CreateObject<SpectrumAnalyzer>();
    analyzer->SetMobility(PlaceAt({5}).Get(0)->GetObject<MobilityModel>());
    analyzer->SetRxSpectrumModel(Create<SpectrumModel>(std::vector{2405e6, 2445e6}));
    analyzer->SetAttribute("NoisePowerSpectralDensity", DoubleValue(0));
    helper.GetChannel()->AddRx(analyzer);
    std::array<double, 2> sums{};
    TdmaConnect<Ptr<const SpectrumValue>>(analyzer,
                                          "AveragePowerSpectralDensityReport",
                                          [&](const Ptr<const SpectrumValue>& psd) {
                                              sums[0] += (*psd)[0];
                                              sums[1] += (*psd)[1];
                                          });
    analyzer->Start();
    Line::RunFor(2);
    t.True(sums[0] > 0 && sums[1] == 0, "energy around channel 11 alone");
    t.Equal(helper.GetChannel()->GetNDevices(), 3, "the channel lists it");
}

void
TheInterfererHasItsLoadAndItsPower(TdmaTestCase& t)
{
    auto channel = CreateObject<TdmaFastChannel>();
    TdmaWifiInterferer::Install(PlaceAt({0}).Get(0), channel, 6, 0.2)->SetStream(1);
    Time busy;
    Ptr<SpectrumSignalParameters> last;
    TdmaConnect<Ptr<SpectrumSignalParameters>>(channel,
                                               "TxSigParams",
                                               [&](const Ptr<SpectrumSignalParameters>& signal) {
                                                   busy += signal->duration;
                                                   last = signal;
                                               });
    Line::RunFor(50);
    t.Near(busy.GetSeconds() / 50, 0.2, 0.01, "the share of the time");
    t.Near(Integral(*last->psd), 0.1, 0.001, "20 dBm");
    std::array<double, 16> watts = TdmaForeignSpectrum().Convert(last).watts;
    for (size_t i = 0; i < watts.size(); i++)
    {
        t.Near(watts[i], tdma::GetWatts(last->psd, 11 + i), 1e-12, "as the PHY sums a channel");
        t.Equal(watts[i] > 0.005, i >= 5 && i <= 8, "Wi-Fi's channel 6 covers channels 16 to 19");
    }
}

/// Nodes 1 and 2 send to node 0 in the same slot, on these channels. Returns what arrives of each.
std::array<uint64_t, 2>
Collide(const Ptr<SpectrumChannel>& channel,
        const NodeContainer& nodes,
        const std::string& secondChannel)
{
    TdmaHelper helper;
    helper.SetChannel(channel);
    helper.SetMacAttribute("DropIn", BooleanValue(false));
    helper.SetMacAttribute("UseAcks", BooleanValue(false));
    helper.SetMacAttribute("Receiver", StringValue("Capture"));
    NetDeviceContainer devices = helper.Install(nodes);
    TdmaHelper::GetMac(devices.Get(2))->SetAttribute("Hopping", StringValue(secondChannel));
    TdmaHelper::SetSchedule(devices, {{2, 2}, {1, 2}, {1, 2}}, {{}, {0}, {0}});
    std::array<uint64_t, 2> received{};
    TdmaConnect<Ptr<const Packet>, Mac16Address>(
        TdmaHelper::GetMac(devices.Get(0)),
        "MacRx",
        [&](const Ptr<const Packet>& packet, Mac16Address) {
            received.at(packet->GetSize() - 51)++;
        });
    for (int i = 0; i < 20; i++)
    {
        Simulator::Schedule(Seconds(1 + i), [&] {
            for (uint32_t node : {1, 2})
            {
                devices.Get(node)->Send(Create<Packet>(50 + node), devices.Get(0)->GetAddress(), 0);
            }
        });
    }
    Line::RunFor(22);
    Simulator::Destroy();
    return received;
}

void
MeasuredStrengthsDecideACollision(TdmaTestCase& t)
{
    for (size_t stronger : {0, 1})
    {
        TdmaLinks links;
        links.ratios = {{{1, 0}, 1}, {{2, 0}, 1}};
        links.strengthsDbm = {{{1, 0}, stronger == 0 ? -60.0 : -80.0},
                              {{2, 0}, stronger == 1 ? -60.0 : -80.0}};
        NodeContainer nodes = PlaceAt({0, 0, 0});
        auto channel = CreateObject<TdmaFastChannel>();
        channel->AddPropagationLossModel(TdmaCreateLinkLoss(links, nodes, 50, 0));
        std::array<uint64_t, 2> received = Collide(channel, nodes, "11");
        t.Equal(received[stronger], 20, "the stronger");
        t.Equal(received[1 - stronger], 0, "the weaker");
    }
}

void
ALoudNeighbourLeaksIntoTheNextChannelIfAsked(TdmaTestCase& t)
{
    // At 1 m against 50 m, the other frame is 51 dB stronger.
    for (auto [rejectionDb, other, expected] :
         {std::tuple{0, "12", 20}, {32, "12", 0}, {32, "13", 20}})
    {
        Ptr<SpectrumChannel> channel = TdmaHelper().GetChannel();
        channel->SetAttribute("AdjacentRejection", DoubleValue(rejectionDb));
        t.Equal(Collide(channel, PlaceAt({0, 50, 1}), other)[0], expected, other);
    }
}

void
ControlFramesStayWithinTheRadiosPower(TdmaTestCase& t)
{
    auto mac = CreateObject<TdmaMac>();
    mac->SetAttribute("TxPower", DoubleValue(3));
    t.Equal(mac->GetControlPowerDbm(), 4, "MaxTxPower");
    t.Near(mac->GetLinkGainDb() - mac->GetInterferenceGainDb(),
           1,
           1e-9,
           "the margin that they reach");
    mac->Dispose();
}

void
AnIdleRadioSleepsAndPaysForEachWake(TdmaTestCase& t)
{
    for (bool skips : {false, true})
    {
        Line line(2);
        line.tdma.SetMacAttribute("SkipIdleSlots", BooleanValue(skips));
        line.tdma.SetMacAttribute("SlotDuration", TimeValue(MilliSeconds(50)));
        line.Install();
        TdmaHelper::SetSchedule(line.devices, {{1, 2}, {2, 2}}, {{1}, {0}});
        TdmaEnergyHelper().InstallMeters(line.devices);
        Line::RunFor(10.01);
        auto meter = line.devices.Get(0)->GetObject<TdmaEnergyModel>();
        t.Equal(meter->GetWakeCount(TdmaEnergyModel::TRAFFIC),
                100,
                "once in each frame, to listen");
        t.Near(meter->GetEnergyJ(TdmaEnergyModel::TRAFFIC, TdmaRadioState::OFF),
               3 * (10 * 0.2e-6 + 100 * 210e-6 * 0.3e-3),
               1e-7,
               "asleep and waking");
        Simulator::Destroy();
    }
}

const TdmaTestSuite g_airSuite("lr-wpan-tdma-air",
                               {TDMA_CASE(AForeignSignalCostsAsManyFramesAsOnTheMultiModelChannel),
                                TDMA_CASE(ARadioThatHopsIntoASignalFeelsIt),
                                TDMA_CASE(AForeignPhyHearsOurFramesInItsOwnBands),
                                TDMA_CASE(TheInterfererHasItsLoadAndItsPower),
                                TDMA_CASE(MeasuredStrengthsDecideACollision),
                                TDMA_CASE(ALoudNeighbourLeaksIntoTheNextChannelIfAsked),
                                TDMA_CASE(ControlFramesStayWithinTheRadiosPower),
                                TDMA_CASE(AnIdleRadioSleepsAndPaysForEachWake)});

} // namespace

} // namespace ns3::tests
