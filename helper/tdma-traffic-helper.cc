// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-traffic-helper.h"

#include "ns3/tdma-trace.h"
#include "tdma-flow-tag.h"
#include "tdma-helper.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{
namespace
{

/// Not 6LoWPAN, not a control message, and no valid start of the protocols that Wireshark guesses.
constexpr uint8_t FIRST_BYTE = 0x3e;

} // namespace

class TdmaTrafficHelper::Source : public std::enable_shared_from_this<Source>
{
  public:
    void Start(const Time& duration)
    {
        m_end = Simulator::Now() + duration;
        Schedule(NanoSeconds(static_cast<int64_t>(phase->GetValue() *
                                                  static_cast<double>(interval.GetNanoSeconds()))));
    }

    void OnPacketGone()
    {
        if (interval.IsZero() && IsIdle() && Simulator::Now() < m_end && device->IsLinkUp())
        {
            Generate();
        }
    }

    bool IsIdle() const
    {
        return TdmaHelper::GetMac(device)->GetQueueLength() == 0;
    }

    Ptr<NetDevice> device;
    Address nextHop;
    std::optional<Mac16Address> root;
    Time interval;
    uint32_t payloadBytes{0};
    Ptr<UniformRandomVariable> phase{CreateObject<UniformRandomVariable>()};

  private:
    void Schedule(const Time& delay)
    {
        if (Simulator::Now() + delay >= m_end)
        {
            return;
        }
        Simulator::ScheduleWithContext(device->GetNode()->GetId(),
                                       delay,
                                       [self = shared_from_this()] {
                                           self->Generate();
                                           if (!self->interval.IsZero())
                                           {
                                               self->Schedule(self->interval);
                                           }
                                       });
    }

    /// The first byte, then the source's address and a count, for those who read captures.
    void Generate()
    {
        uint16_t address = TdmaAddressToInt(TdmaHelper::GetMac(device)->GetShortAddress());
        uint64_t fields = FIRST_BYTE | uint64_t{address} << 8 | uint64_t{m_count++} << 24;
        std::vector<uint8_t> bytes(payloadBytes);
        for (size_t i = 0; i < std::min(bytes.size(), sizeof fields); i++)
        {
            bytes[i] = static_cast<uint8_t>(fields >> 8 * i);
        }
        auto packet = Create<Packet>(bytes.data(), payloadBytes);
        if (root)
        {
            packet->AddPacketTag(TdmaFlowTag(*root));
        }
        device->Send(packet, nextHop, 0);
    }

    Time m_end;
    uint32_t m_count{0};
};

TdmaTrafficHelper::TdmaTrafficHelper(Time interval, uint32_t payloadBytes)
    : m_interval(std::move(interval)),
      m_payloadBytes(payloadBytes)
{
    NS_ABORT_MSG_IF(m_interval.IsStrictlyNegative(), "TdmaTrafficHelper: the interval is negative");
}

std::shared_ptr<TdmaTrafficHelper::Source>
TdmaTrafficHelper::Add(const Ptr<NetDevice>& device, const Address& nextHop)
{
    NS_ABORT_MSG_IF(m_payloadBytes > device->GetMtu(),
                    "TdmaTrafficHelper: a payload of " << m_payloadBytes
                                                       << " bytes exceeds the MTU");
    auto source = m_sources.emplace_back(std::make_shared<Source>());
    source->device = device;
    source->nextHop = nextHop;
    source->interval = m_interval;
    source->payloadBytes = m_payloadBytes;
    // The MAC holds the source through its sinks, so the source must let go of the device.
    Simulator::ScheduleDestroy([source] { source->device = nullptr; });

    Ptr<TdmaMac> mac = TdmaHelper::GetMac(device);
    TdmaConnect<const TdmaTxItem&>(mac, "MacTxOk", [source](const TdmaTxItem&) {
        source->OnPacketGone();
    });
    TdmaConnect<const TdmaTxItem&, TdmaDropReason>(mac,
                                                   "MacTxDrop",
                                                   [source](const TdmaTxItem&, TdmaDropReason) {
                                                       // Later, or a packet that is dropped at the
                                                       // head of the queue would loop for ever.
                                                       Simulator::ScheduleNow(
                                                           [source] { source->OnPacketGone(); });
                                                   });
    return source;
}

void
TdmaTrafficHelper::InstallNeighbors(const NetDeviceContainer& devices, const TdmaGraph& receivers)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        const auto& set = receivers.at(i);
        if (!set.empty())
        {
            Add(devices.Get(i),
                set.size() == 1 ? devices.Get(set[0])->GetAddress()
                                : devices.Get(i)->GetBroadcast());
        }
    }
}

void
TdmaTrafficHelper::InstallConvergecast(const NetDeviceContainer& devices,
                                       const std::vector<uint32_t>& parents)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        uint32_t root = i;
        for (size_t hops = 0; parents.at(root) != root; hops++)
        {
            NS_ABORT_MSG_IF(hops > parents.size(), "TdmaTrafficHelper: the parents form a loop");
            root = parents[root];
        }
        if (root == i)
        {
            continue;
        }
        auto source = Add(devices.Get(i), devices.Get(parents[i])->GetAddress());
        source->root = TdmaHelper::GetMac(devices.Get(root))->GetShortAddress();
        TdmaConnect<Ptr<const Packet>, Mac16Address>(
            TdmaHelper::GetMac(devices.Get(i)),
            "MacRx",
            [source](const Ptr<const Packet>& packet, Mac16Address /* from */) {
                uint8_t first = 0;
                if (packet->CopyData(&first, 1) == 1 && first == FIRST_BYTE)
                {
                    // After every other sink of this trace has seen it arrive.
                    Simulator::ScheduleNow([source, packet] {
                        source->device->Send(packet->Copy(), source->nextHop, 0);
                    });
                }
            });
    }
}

int64_t
TdmaTrafficHelper::AssignStreams(int64_t stream)
{
    for (const auto& source : m_sources)
    {
        source->phase->SetStream(stream++);
    }
    return static_cast<int64_t>(m_sources.size());
}

void
TdmaTrafficHelper::Start(const Time& duration)
{
    for (const auto& source : m_sources)
    {
        source->Start(duration);
    }
}

bool
TdmaTrafficHelper::IsDrained() const
{
    return std::all_of(m_sources.begin(), m_sources.end(), [](const auto& source) {
        return source->IsIdle();
    });
}

} // namespace ns3
