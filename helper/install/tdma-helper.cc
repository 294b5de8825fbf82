// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-helper.h"

#include "tdma-capture.h"

#include "ns3/tdma-device-view.h"
#include "ns3/tdma-notice.h"
#include "ns3/tdma-router.h"
#include "ns3/tdma-trace.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/names.h"
#include "ns3/string.h"
#include "ns3/tdma-fast-channel.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <memory>
#include <numeric>
#include <set>
#include <sstream>
#include <utility>

namespace ns3
{
namespace
{

/// A cycle that keeps upkeep under 3 % of the time.
constexpr double LONG_UPKEEP_S = 0.85;

bool
IsSettled(TdmaState state)
{
    return state == TdmaState::READY || state == TdmaState::FAILED;
}

void
WarnIfNoSink(const Channel& channel)
{
    for (size_t i = 0; i < channel.GetNDevices(); i++)
    {
        auto device = DynamicCast<TdmaLrWpanNetDevice>(channel.GetDevice(i));
        if (device && device->GetMac()->GetSettings().node.isSink)
        {
            return;
        }
    }
    TdmaNotice("the network has no sink, which cells and TSCH need: call TdmaHelper::SetSink, or "
               "install routing");
}

/// Writes "<event> <seconds> [<context>] <details>", as ns-3's own ASCII traces do.
struct AsciiLog
{
    Ptr<OutputStreamWrapper> stream;
    std::string path; ///< Empty in a file of one device.

    template <typename... Details>
    void Write(char event, const char* trace, const Details&... details) const
    {
        std::ostringstream line;
        line << event << ' ' << std::fixed << std::setprecision(9) << Simulator::Now().GetSeconds();
        if (!path.empty())
        {
            line << ' ' << path << trace;
        }
        ((line << ' ' << details), ...);
        *stream->GetStream() << line.str() << std::endl;
    }
};

void
ConnectAscii(const Ptr<TdmaMac>& mac, const AsciiLog& log)
{
    for (auto source : {std::pair{'+', "MacTxEnqueue"}, {'t', "MacTx"}, {'-', "MacTxOk"}})
    {
        TdmaConnect<const TdmaTxItem&>(mac, source.second, [log, source](const TdmaTxItem& item) {
            log.Write(source.first, source.second, "to", item.destination, *item.packet);
        });
    }
    TdmaConnect<const TdmaTxItem&, TdmaDropReason>(
        mac,
        "MacTxDrop",
        [log](const TdmaTxItem& item, TdmaDropReason reason) {
            log.Write('d', "MacTxDrop", reason, "to", item.destination, *item.packet);
        });
    TdmaConnect<Ptr<const Packet>, Mac16Address>(
        mac,
        "MacRx",
        [log](const Ptr<const Packet>& packet, Mac16Address source) {
            log.Write('r', "MacRx", "from", source, *packet);
        });
    TdmaConnect<Ptr<const Packet>, TdmaDropReason>(
        mac,
        "MacRxDrop",
        [log](const Ptr<const Packet>& packet, TdmaDropReason reason) {
            log.Write('d', "MacRxDrop", reason, *packet);
        });
    TdmaConnect<TdmaState, TdmaState>(mac, "State", [log](TdmaState /* old */, TdmaState state) {
        log.Write('s', "State", state);
    });
    TdmaConnect<uint16_t>(mac, "Slot", [log](uint16_t slot) {
        log.Write('s', "Slot", "slot", slot);
    });
}

} // namespace

TdmaHelper::TdmaHelper()
    : TdmaHelper(false)
{
}

Ptr<SpectrumChannel>
TdmaHelper::CreateDiskChannel(double rangeM)
{
    auto channel = CreateObject<TdmaFastChannel>();
    channel->AddPropagationLossModel(
        CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(rangeM)));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    return channel;
}

void
TdmaHelper::SetChannel(const Ptr<SpectrumChannel>& channel)
{
    NS_ABORT_MSG_UNLESS(channel, "TdmaHelper: there is no such channel");
    m_channel = channel;
    m_isChannelFixed = true;
}

void
TdmaHelper::SetChannel(const std::string& name)
{
    SetChannel(Names::Find<SpectrumChannel>(name));
}

Ptr<SpectrumChannel>
TdmaHelper::GetChannel() const
{
    return m_channel;
}

void
TdmaHelper::SetMacAttribute(const std::string& name, const AttributeValue& value)
{
    m_macAttributes.emplace_back(name, value.Copy());
}

TdmaHardwareErrors::Settings
TdmaHelper::GetErrors(TdmaHardware hardware)
{
    TdmaHardwareErrors::Settings errors;
    // doc/hardware.rst gives the source of each.
    if (hardware == TdmaHardware::TYPICAL)
    {
        errors.driftPpm = 40;
        errors.wanderPpm = 3;
        errors.timestampError = MicroSeconds(3);
        errors.rssiErrorDb = 3;
        errors.rssiNoiseDb = errors.rssiStepDb = 1;
    }
    return errors;
}

std::vector<std::pair<std::string, Ptr<AttributeValue>>>
TdmaHelper::GetAttributes(TdmaHardware hardware)
{
    TdmaHardwareErrors::Settings errors = GetErrors(hardware);
    return {
        {"ClockDrift", Create<DoubleValue>(errors.driftPpm)},
        {"ClockWander", Create<DoubleValue>(errors.wanderPpm)},
        {"TimestampError", Create<TimeValue>(errors.timestampError)},
        {"RssiError", Create<DoubleValue>(errors.rssiErrorDb)},
        {"RssiNoise", Create<DoubleValue>(errors.rssiNoiseDb)},
        {"RssiStep", Create<DoubleValue>(errors.rssiStepDb)},
        {"UpkeepInterval", Create<TimeValue>(Seconds(errors.driftPpm > 0 ? LONG_UPKEEP_S : 0))}};
}

void
TdmaHelper::SetHardware(TdmaHardware hardware)
{
    for (const auto& [name, value] : GetAttributes(hardware))
    {
        SetMacAttribute(name, *value);
    }
}

std::vector<std::pair<std::string, Ptr<AttributeValue>>>
TdmaHelper::GetCellAttributes()
{
    return {{"Cells", Create<BooleanValue>(true)},
            {"UpkeepInterval", Create<TimeValue>(Seconds(LONG_UPKEEP_S))},
            {"MaxRetries", Create<UintegerValue>(TDMA_TSCH_RETRIES)}};
}

void
TdmaHelper::EnableCells()
{
    SetMacAttribute("UseAcks", BooleanValue(true));
    for (const auto& [name, value] : GetCellAttributes())
    {
        SetMacAttribute(name, *value);
    }
}

void
TdmaHelper::EnableTsch(const std::string& scheduler)
{
    SetMacAttribute("Tsch", StringValue(scheduler));
    SetMacAttribute("MaxRetries", UintegerValue(TDMA_TSCH_RETRIES));
}

bool
TdmaHelper::AddTschCell(const Ptr<NetDevice>& sender,
                        const Ptr<NetDevice>& receiver,
                        uint16_t slotOffset,
                        uint16_t frame,
                        uint8_t channelOffset)
{
    Ptr<TdmaMac> from = GetMac(sender);
    Ptr<TdmaMac> to = GetMac(receiver);
    bool isDone = from->GetTsch().AddCell(
        {slotOffset, frame, channelOffset, to->GetShortAddress(), TDMA_CELL_SEND});
    return to->GetTsch().AddCell(
               {slotOffset, frame, channelOffset, from->GetShortAddress(), TDMA_CELL_LISTEN}) ||
           isDone;
}

bool
TdmaHelper::RemoveTschCell(const Ptr<NetDevice>& sender,
                           const Ptr<NetDevice>& receiver,
                           uint16_t slotOffset,
                           uint16_t frame,
                           uint8_t channelOffset)
{
    Ptr<TdmaMac> from = GetMac(sender);
    Ptr<TdmaMac> to = GetMac(receiver);
    bool isDone = from->GetTsch().RemoveCell(
        {slotOffset, frame, channelOffset, to->GetShortAddress(), TDMA_CELL_SEND});
    return to->GetTsch().RemoveCell(
               {slotOffset, frame, channelOffset, from->GetShortAddress(), TDMA_CELL_LISTEN}) ||
           isDone;
}

void
TdmaHelper::SetSink(const Ptr<NetDevice>& device)
{
    Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(device);
    if (device->GetObject<TdmaRouter>() && !view->IsSink())
    {
        TdmaNotice(
            "SetSink came after the routing was installed, so packets count at this sink, but "
            "routes and channels do not allow for it: call it earlier");
    }
    view->SetSink(true);
    if (view->GetMac())
    {
        view->GetMac()->SetAttribute("Sink", BooleanValue(true));
    }
}

void
TdmaHelper::EnableCapture(const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        TdmaReceiver::Install(TdmaDeviceView::Get(devices.Get(i))->GetPhy())->SetCapture(true);
    }
}

void
TdmaHelper::EnableDestructiveCollisions(const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        TdmaReceiver::Install(TdmaDeviceView::Get(devices.Get(i))->GetPhy())->SetDestructive(true);
    }
}

NetDeviceContainer
TdmaHelper::Install(const NodeContainer& nodes)
{
    NetDeviceContainer devices;
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        auto device = CreateObject<TdmaLrWpanNetDevice>();
        for (const auto& [name, value] : m_macAttributes)
        {
            device->GetMac()->SetAttribute(name, *value);
        }
        device->SetAddress(AllocateAddress());
        std::string error = device->GetMac()->GetConfigurationError();
        NS_ABORT_MSG_IF(!error.empty(), "TdmaHelper: " << error);
        device->SetChannel(m_channel);
        nodes.Get(i)->AddDevice(device);
        devices.Add(device);
    }
    m_isChannelFixed = true;
    AvoidStockAddresses(devices);
    if (devices.GetN() > 0 &&
        (GetMac(devices.Get(0))->HasCells() || GetMac(devices.Get(0))->HasTsch()))
    {
        Simulator::ScheduleNow([channel = m_channel] { WarnIfNoSink(*channel); });
    }
    return devices;
}

Mac16Address
TdmaHelper::AllocateAddress()
{
    Mac16Address address = Mac16Address::Allocate();
    while (address.IsMulticast())
    {
        address = Mac16Address::Allocate();
    }
    return address;
}

Ptr<TdmaMac>
TdmaHelper::GetMac(const Ptr<NetDevice>& device)
{
    auto ours = DynamicCast<TdmaLrWpanNetDevice>(device);
    NS_ABORT_MSG_UNLESS(ours, "TdmaHelper: the device is not a TdmaLrWpanNetDevice");
    return ours->GetMac();
}

void
TdmaHelper::AssociateToPan(const NetDeviceContainer& devices, uint16_t panId)
{
    std::set<Mac16Address> addresses;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        GetMac(devices.Get(i))->SetPanId(panId);
        addresses.insert(GetMac(devices.Get(i))->GetShortAddress());
    }
    // A script that makes its own devices can leave their numbering to this call.
    if (addresses.size() < devices.GetN())
    {
        CreateAssociatedPan(devices, panId);
    }
    AvoidStockAddresses(devices);
}

void
TdmaHelper::SetReceivers(const Ptr<NetDevice>& device, const NetDeviceContainer& receivers)
{
    std::vector<Mac16Address> addresses;
    for (uint32_t i = 0; i < receivers.GetN(); i++)
    {
        addresses.push_back(TdmaDeviceView::Get(receivers.Get(i))->GetAddress());
    }
    TdmaDeviceView::Get(device)->SetReceivers(addresses);
}

void
TdmaHelper::SetReceivers(const NetDeviceContainer& devices, const TdmaGraph& receivers)
{
    NS_ABORT_MSG_IF(receivers.size() != devices.GetN(),
                    "TdmaHelper: each device needs one receiver set");
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        NetDeviceContainer set;
        for (uint32_t receiver : receivers[i])
        {
            NS_ABORT_MSG_IF(receiver >= devices.GetN(), "TdmaHelper: no device " << receiver);
            set.Add(devices.Get(receiver));
        }
        SetReceivers(devices.Get(i), set);
    }
}

void
TdmaHelper::SetSchedule(const NetDeviceContainer& devices,
                        const TdmaSchedule& schedule,
                        const TdmaGraph& receivers)
{
    std::vector<std::map<uint32_t, tdma_neighbor>> tables(devices.GetN());
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        for (uint32_t receiver : receivers.at(i))
        {
            tables[i][receiver].is_receiver = true;
            tables.at(receiver)[i].is_sender = schedule.at(i).slot != 0;
        }
    }
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        NS_ABORT_MSG_IF(schedule.at(i).slot > schedule[i].frame,
                        "TdmaHelper: a slot lies beyond its slotframe");
        uint32_t cycle = std::max<uint32_t>(schedule[i].frame, 1);
        std::vector<tdma_neighbor> neighbors;
        for (auto [other, neighbor] : tables[i])
        {
            neighbor.address = TdmaAddressToInt(GetMac(devices.Get(other))->GetShortAddress());
            neighbor.slot = schedule.at(other).slot;
            neighbor.period = schedule[other].frame;
            neighbor.carries_data = true;
            neighbors.push_back(neighbor);
            cycle = neighbor.is_sender ? std::lcm(cycle, uint32_t{neighbor.period}) : cycle;
            if (cycle > UINT16_MAX)
            {
                throw std::invalid_argument(
                    "the slotframes of neighbours have no common cycle within 65,535 slots");
            }
        }
        tdma_timetable timetable{};
        timetable.slot = schedule[i].slot;
        timetable.frame = schedule[i].frame;
        timetable.data_slots = static_cast<uint16_t>(cycle);
        GetMac(devices.Get(i))->SetSchedule(timetable, neighbors);
    }
}

int64_t
TdmaHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    int64_t used = 0;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        if (auto device = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i)))
        {
            used += device->AssignStreams(stream + used);
        }
        else if (auto stock = DynamicCast<tdma::StockDevice>(devices.Get(i)))
        {
            used += stock->AssignStreams(stream + used);
        }
    }
    std::set<Ptr<TdmaFastChannel>> channels;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto channel = DynamicCast<TdmaFastChannel>(devices.Get(i)->GetChannel());
        if (channel && channels.insert(channel).second)
        {
            used += channel->AssignOwnStreams(stream + used);
        }
    }
    return used;
}

void
TdmaHelper::WhenReady(const NetDeviceContainer& devices, const std::function<void()>& callback)
{
    struct Wait
    {
        std::set<const TdmaMac*> missing;
        std::function<void()> callback;

        void CallIfComplete()
        {
            if (missing.empty() && callback)
            {
                Simulator::ScheduleNow([call = std::exchange(callback, nullptr)] { call(); });
            }
        }
    };

    auto wait = std::make_shared<Wait>(Wait{{}, callback});
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto device = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i));
        if (!device)
        {
            continue;
        }
        const TdmaMac* mac = PeekPointer(device->GetMac());
        auto note = [wait, mac] {
            IsSettled(mac->GetState()) || !mac->IsPowered() ? void(wait->missing.erase(mac))
                                                            : void(wait->missing.insert(mac));
        };
        auto follow = [wait, note] {
            note();
            wait->CallIfComplete();
        };
        note();
        TdmaConnect<TdmaState, TdmaState>(device->GetMac(),
                                          "State",
                                          [follow](TdmaState, TdmaState) { follow(); });
        TdmaConnect<bool>(device->GetMac(), "Power", [follow](bool) { follow(); });
    }
    wait->CallIfComplete();
}

void
TdmaHelper::EnableAirPcap(const std::string& filename, const NetDeviceContainer& devices)
{
    TdmaCapture capture(filename, devices);
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<tdma::Phy> phy = TdmaDeviceView::Get(devices.Get(i))->GetPhy();
        auto ours = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i));
        ours ? capture.Connect(ours->GetMac(), "FrameTx", phy)
             : capture.Connect(phy, "PhyTxBegin", phy);
    }
}

void
TdmaHelper::EnableStockPcap(const std::string& prefix, const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        if (auto stock = DynamicCast<tdma::StockDevice>(devices.Get(i)))
        {
            TdmaCapture(PcapHelper().GetFilenameFromDevice(prefix, stock), devices.Get(i))
                .Connect(stock->GetMac(), "Sniffer", stock->GetPhy());
        }
    }
}

void
TdmaHelper::CloseCaptures()
{
    TdmaCapture::CloseAll();
}

void
TdmaHelper::EnablePcapInternal(std::string prefix,
                               Ptr<NetDevice> device,
                               bool promiscuous,
                               bool explicitFilename)
{
    if (auto ours = DynamicCast<TdmaLrWpanNetDevice>(device))
    {
        TdmaCapture(explicitFilename ? prefix : PcapHelper().GetFilenameFromDevice(prefix, device),
                    device)
            .Connect(ours->GetMac(), promiscuous ? "PromiscSniffer" : "Sniffer", ours->GetPhy());
    }
}

void
TdmaHelper::EnableAsciiInternal(Ptr<OutputStreamWrapper> stream,
                                std::string prefix,
                                Ptr<NetDevice> device,
                                bool explicitFilename)
{
    if (!DynamicCast<TdmaLrWpanNetDevice>(device))
    {
        return;
    }
    Packet::EnablePrinting();
    AsciiLog log{stream, ""};
    if (stream)
    {
        log.path = "/NodeList/" + std::to_string(device->GetNode()->GetId()) + "/DeviceList/" +
                   std::to_string(device->GetIfIndex()) + "/$ns3::TdmaLrWpanNetDevice/Mac/";
    }
    else
    {
        AsciiTraceHelper files;
        log.stream = files.CreateFileStream(
            explicitFilename ? prefix : files.GetFilenameFromDevice(prefix, device));
    }
    ConnectAscii(GetMac(device), log);
}

} // namespace ns3
