// SPDX-License-Identifier: GPL-2.0-only
// What a script that was written for the stock device relies on.
#include "test-network.h"

#include "ns3/config.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/uinteger.h"

namespace ns3::tests
{
namespace
{

/// Nodes on a line, with no TDMA setting.
struct Script
{
    Script(uint32_t size, double stepM)
    {
        nodes.Create(size);
        for (uint32_t i = 0; i < size; i++)
        {
            auto mobility = CreateObject<ConstantVelocityMobilityModel>();
            mobility->SetPosition({stepM * i, 0, 0});
            nodes.Get(i)->AggregateObject(mobility);
        }
    }

    void Add(const NetDeviceContainer& more)
    {
        for (uint32_t i = 0; i < more.GetN(); i++)
        {
            more.Get(i)->SetReceiveCallback(MakeCallback(&Script::Receive, this));
        }
        devices.Add(more);
    }

    void Install(uint32_t first, uint32_t count)
    {
        for (uint32_t i = first; i < first + count; i++)
        {
            Add(helper.Install(nodes.Get(i)));
        }
        TdmaHelper::CreateAssociatedPan(devices, 1);
        TdmaHelper::AssignStreams(devices, 0);
    }

    // NOLINTNEXTLINE(performance-unnecessary-value-param)
    bool Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> /* packet */,
                 uint16_t /* protocol */,
                 const Address& /* from */)
    {
        received[device->GetNode()->GetId()]++;
        return true;
    }

    /// To all, if \p to is \p from.
    void Send(uint32_t from, uint32_t to, uint32_t packets, double startS, double intervalS)
    {
        for (uint32_t i = 0; i < packets; i++)
        {
            Simulator::Schedule(Seconds(startS + i * intervalS), [this, from, to] {
                Address address =
                    to == from ? devices.Get(to)->GetBroadcast() : devices.Get(to)->GetAddress();
                devices.Get(from)->Send(Create<Packet>(20), address, 0);
            });
        }
    }

    Ptr<TdmaMac> Mac(uint32_t i) const
    {
        return TdmaHelper::GetMac(devices.Get(i));
    }

    NodeContainer nodes;
    TdmaHelper helper;
    NetDeviceContainer devices;
    std::map<uint32_t, uint32_t> received;
};

void
DataFlowsThroughTheSetUpAndArrivesOnce(TdmaTestCase& test)
{
    Script script(20, 4);
    script.Install(0, 20);
    script.Send(19, 0, 100, 0.1, 0.05);
    Line::RunFor(1.1);
    test.True(script.Mac(0)->GetState() != TdmaState::READY, "the set-up is still under way");
    test.True(script.received[0] >= 19, "packets do not wait for it");
    Line::RunFor(30);
    test.True(script.Mac(0)->GetState() == TdmaState::READY, "it ends all the same");
    test.Equal(script.received[0], 100, "each packet once");
}

void
ABroadcastInTheSetUpArrivesOnce(TdmaTestCase& test)
{
    Script script(6, 10);
    script.Install(0, 6);
    script.Send(0, 0, 100, 0.05, 0.04);
    Line::RunFor(10);
    for (uint32_t i = 1; i < 6; i++)
    {
        test.Equal(script.received[i], 100, "each packet once");
    }
}

void
BroadcastsGetThroughACrowdedPhaseTwo(TdmaTestCase& test)
{
    // At 20 packets a second the sender has more packets than slots, and its long queue makes it
    // send one copy of each. Between two stages that copy must contend, and a few collide with
    // REPORTs.
    for (auto [packets, mayLose] : {std::pair{100U, 0U}, {200U, 5U}})
    {
        Script script(30, 1);
        // Automatic rounds would see that there is nothing to gain.
        script.helper.SetMacAttribute("ReductionRounds", UintegerValue(50));
        script.Install(0, 30);
        script.Send(0, 0, packets, 1, 10.0 / packets);
        uint32_t before = 0;
        uint32_t during = 0;
        TdmaConnect<TdmaState, TdmaState>(script.Mac(1), "State", [&](TdmaState old, TdmaState) {
            during = old == TdmaState::REDUCTION ? script.received[1] - before : during;
            before = script.received[1];
        });
        Line::RunFor(25);
        test.True(during >= 20, "many are sent between the HELLOs");
        test.True(script.received[1] <= packets, "no copy is passed up");
        test.True(script.received[1] >= packets - mayLose, "they arrive");
        Simulator::Destroy();
    }
}

void
DevicesMadeByHandGetAddresses(TdmaTestCase& test)
{
    NetDeviceContainer devices;
    for (int i = 0; i < 3; i++)
    {
        auto device = CreateObject<TdmaLrWpanNetDevice>();
        device->SetChannel(TdmaHelper::CreateDiskChannel(30));
        devices.Add(device);
    }
    TdmaHelper::AssociateToPan(devices, 7);
    for (uint32_t i = 0; i < 3; i++)
    {
        test.Equal(TdmaAddressToInt(TdmaHelper::GetMac(devices.Get(i))->GetShortAddress()),
                   i + 1,
                   "from 1, as the stock helper has it");
        devices.Get(i)->Dispose();
    }
}

void
AWeakLinkIsTriedAndAnAbsentOneIsADrop(TdmaTestCase& test)
{
    Script script(3, 100);
    script.Install(0, 3);
    uint32_t drops = 0;
    TdmaConnect<Ptr<const Packet>>(script.Mac(0), "MacTxDrop", [&](const auto&) { drops++; });
    script.Send(0, 1, 20, 10, 0.1);
    script.Send(0, 2, 5, 10, 0.1);
    Line::RunFor(15);
    test.Equal(script.received[1], 20, "over 100 m");
    test.Equal(drops, 5, "over 200 m");
}

void
UpkeepComesOnForALateDevice(TdmaTestCase& test)
{
    Script script(3, 20);
    script.Install(0, 2);
    Simulator::Schedule(Seconds(10), [&] { script.Install(2, 1); });
    script.Send(1, 0, 100, 5, 0.2);
    script.Send(2, 1, 50, 10.1, 0.2);
    Line::RunFor(40);
    test.Equal(script.received[0], 100, "the old nodes lose nothing");
    test.Equal(script.received[1], 50, "the new one is heard at once");
    test.Equal(script.Mac(2)->GetReceivers().size(), 2, "and is in the schedule");
}

void
UpkeepComesOnWhenANodeStartsToMove(TdmaTestCase& test)
{
    Script script(2, 400);
    script.Install(0, 2);
    auto car = script.nodes.Get(1)->GetObject<ConstantVelocityMobilityModel>();
    Simulator::Schedule(Seconds(10), [&] { car->SetVelocity({-20, 0, 0}); });
    script.Send(1, 0, 20, 27, 0.25);
    Line::RunFor(33);
    test.Equal(script.received[0], 20, "while it is in range");
}

void
ARunEndsWithItsTrafficAndCanGoOn(TdmaTestCase& test)
{
    for (double upkeepS : {0.0, 0.5})
    {
        Script script(4, 20);
        script.helper.SetMacAttribute("UpkeepInterval", TimeValue(Seconds(upkeepS)));
        script.Install(0, 4);
        for (uint32_t run = 1; run <= 2; run++)
        {
            script.Send(1, 0, 5, 15, 1);
            Simulator::Run();
            test.Equal(script.received[0], 5 * run, "all arrive");
            test.Near(Simulator::Now().GetSeconds(), 20.0 * run, 2, "soon after the last");
        }
        Simulator::Destroy();
    }
}

void
StockDevicesCanShareThePan(TdmaTestCase& test)
{
    Script script(3, 20);
    tdma::StockHelper stock;
    stock.SetChannel(script.helper.GetChannel());
    NetDeviceContainer theirs = stock.Install(script.nodes.Get(0));
    DynamicCast<tdma::StockDevice>(theirs.Get(0))
        ->GetPhy()
        ->SetMobility(script.nodes.Get(0)->GetObject<MobilityModel>());
    NetDeviceContainer ours =
        script.helper.Install(NodeContainer(script.nodes.Get(1), script.nodes.Get(2)));
    TdmaHelper::CreateAssociatedPan(ours, 1);
    tdma::AssociateStockToPan(theirs, 1);
    script.Add(theirs);
    script.Add(ours);
    script.Send(0, 1, 10, 10, 0.3);
    script.Send(2, 0, 10, 10.1, 0.3);
    Line::RunFor(15);
    test.Equal(script.received[0], 10, "our data, and no control frame");
    test.Equal(script.received[1], 10, "their data");
}

struct Service
{
    void Confirm(tdma::wpan::McpsDataConfirmParams params)
    {
        confirms.push_back(params);
    }

    // NOLINTNEXTLINE(performance-unnecessary-value-param)
    void Indicate(tdma::wpan::McpsDataIndicationParams params, Ptr<Packet> packet)
    {
        source = params.m_srcAddr;
        bytes = packet->GetSize();
    }

    std::vector<tdma::wpan::McpsDataConfirmParams> confirms;
    Mac16Address source;
    uint32_t bytes{0};
};

void
TheStockCallsAndTracesWork(TdmaTestCase& test)
{
    Script script(2, 20);
    script.Install(0, 2);
    Service service;
    script.Mac(0)->SetMcpsDataConfirmCallback(MakeCallback(&Service::Confirm, &service));
    script.Mac(1)->SetMcpsDataIndicationCallback(MakeCallback(&Service::Indicate, &service));
    std::map<std::string, uint32_t> bytes;
    for (const char* name :
         {"MacTxEnqueue", "MacTxDequeue", "MacTx", "MacTxOk", "MacRx", "MacPromiscRx"})
    {
        for (uint32_t i : {0, 1})
        {
            TdmaConnect<Ptr<const Packet>>(
                script.Mac(i),
                name,
                [&, name](const Ptr<const Packet>& frame) { bytes[name] += frame->GetSize(); });
        }
    }
    tdma::wpan::McpsDataRequestParams params;
    params.m_dstAddrMode = tdma::wpan::SHORT_ADDR;
    params.m_dstAddr = Mac16Address("00:02");
    params.m_msduHandle = 7;
    Simulator::Schedule(Seconds(5),
                        [&] { script.Mac(0)->McpsDataRequest(params, Create<Packet>(30)); });
    Line::RunFor(6);
    test.True(service.confirms.size() == 1 && service.confirms[0].m_msduHandle == 7 &&
                  service.confirms[0].m_status == TDMA_MCPS_STATUS(SUCCESS),
              "the confirm");
    test.True(service.source == Mac16Address("00:01") && service.bytes == 30, "the indication");
    test.Equal(bytes.size(), 6, "each source has fired");
    for (const auto& [name, count] : bytes)
    {
        test.Equal(count, 30 + TDMA_MAC_OVERHEAD_BYTES, name + ": once, with the whole frame");
    }
}

void
AcksGiveWayToAShortSlot(TdmaTestCase& test)
{
    Script script(2, 20);
    script.helper.SetMacAttribute("SlotDuration", TimeValue(MicroSeconds(4600)));
    script.Install(0, 2);
    script.Send(1, 0, 5, 0.1, 1);
    Line::RunFor(6);
    test.Equal(script.received[0], 5, "each packet once");
}

void
TheFirstLossModelReplacesTheUsualOne(TdmaTestCase& test)
{
    Script script(2, 500);
    script.helper.AddPropagationLossModel("ns3::RangePropagationLossModel",
                                          "MaxRange",
                                          DoubleValue(600));
    script.helper.SetPropagationDelayModel("ns3::ConstantSpeedPropagationDelayModel");
    script.Install(0, 2);
    script.Send(1, 0, 5, 5, 0.1);
    Line::RunFor(6);
    test.Equal(script.received[0], 5, "beyond the log-distance range");
}

TdmaTestSuite g_scriptSuite("lr-wpan-tdma-script",
                            {TDMA_CASE(DataFlowsThroughTheSetUpAndArrivesOnce),
                             TDMA_CASE(ABroadcastInTheSetUpArrivesOnce),
                             TDMA_CASE(DevicesMadeByHandGetAddresses),
                             TDMA_CASE(BroadcastsGetThroughACrowdedPhaseTwo),
                             TDMA_CASE(AWeakLinkIsTriedAndAnAbsentOneIsADrop),
                             TDMA_CASE(UpkeepComesOnForALateDevice),
                             TDMA_CASE(UpkeepComesOnWhenANodeStartsToMove),
                             TDMA_CASE(ARunEndsWithItsTrafficAndCanGoOn),
                             TDMA_CASE(StockDevicesCanShareThePan),
                             TDMA_CASE(TheStockCallsAndTracesWork),
                             TDMA_CASE(AcksGiveWayToAShortSlot),
                             TDMA_CASE(TheFirstLossModelReplacesTheUsualOne)});

} // namespace
} // namespace ns3::tests
