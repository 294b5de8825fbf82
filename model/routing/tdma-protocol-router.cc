// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-protocol-router.h"

#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaProtocolRouter");

namespace
{

int32_t
ToMicroDbm(double dbm)
{
    return static_cast<int32_t>(std::lround(std::clamp(dbm, -1000.0, 1000.0) * 1e6));
}

} // namespace

TdmaProtocolRouter::TdmaProtocolRouter(const tdma_routing& protocol,
                                       double leastDbm,
                                       const TdmaHardwareErrors::Settings& hardware)
    : m_protocol(protocol),
      m_leastDbm(leastDbm),
      m_hardware(hardware)
{
}

void
TdmaProtocolRouter::OnAttached()
{
    NS_ABORT_MSG_IF(m_device->GetMtu() < m_protocol.message_bytes,
                    "the messages of the routing " << m_protocol.name << " need an MTU of "
                                                   << m_protocol.message_bytes << " bytes");
    if (m_mac)
    {
        m_hardware = m_mac->GetSettings().hardware;
    }
    tdma_routing_config config{
        TdmaAddressToInt(m_view->GetAddress()),
        IsSink(),
        TDMA_MAX_NEIGHBORS,
        ToMicroDbm(m_leastDbm),
        MakeHost(),
        ToMicroDbm(m_hardware.rssiErrorDb + m_hardware.rssiStepDb / 2),
        ToMicroDbm(std::max(m_hardware.rssiNoiseDb, m_hardware.rssiStepDb / 2))};
    tdma_arena measure{};
    m_protocol.create(&measure, &config);
    m_memory.reset(std::malloc(measure.used));
    NS_ABORT_MSG_IF(!m_memory, "no memory for a router");
    tdma_arena arena{static_cast<uint8_t*>(m_memory.get()), 0};
    m_state = m_protocol.create(&arena, &config);

    TdmaDeviceView::Listener listener;
    listener.received = [this](const Ptr<const Packet>& packet, Mac16Address source) {
        OnPacket(packet, source);
    };
    listener.finished = [this](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
        if (!reason || reason == TdmaDropReason::NO_ACK)
        {
            m_protocol.on_sent(m_state, TdmaAddressToInt(item.destination), !reason);
            AnnounceParent();
        }
    };
    m_view->Subscribe(listener);
    if (!m_mac)
    {
        // As a radio measures it: all the power at the start of the frame.
        TdmaConnect<Ptr<const Packet>>(m_view->GetPhy(),
                                       "PhyRxBegin",
                                       [this](const Ptr<const Packet>&) {
                                           m_stockSignalDbm = tdma::GetSignalDbm(m_view->GetPhy());
                                       });
    }
    Simulator::ScheduleWithContext(m_device->GetNode()->GetId(), Time(), [this] {
        m_protocol.start(m_state);
    });
}

void
TdmaProtocolRouter::DoDispose()
{
    m_timer.Cancel();
    TdmaRouter::DoDispose();
}

tdma_routing_host
TdmaProtocolRouter::MakeHost()
{
    using Self = TdmaProtocolRouter*;
    tdma_routing_host host{};
    host.context = this;
    host.random = [](void* self) {
        return static_cast<Self>(self)->m_random->GetInteger(0, UINT32_MAX - 1);
    };
    host.status = [](void* self) { return static_cast<Self>(self)->GetStatus(); };
    host.send = [](void* context, uint16_t destination, const uint8_t* bytes, size_t length) {
        auto* self = static_cast<Self>(context);
        NS_LOG_LOGIC(self->m_view->GetAddress()
                     << " sends a message to " << TdmaAddressFromInt(destination));
        self->m_messages++;
        self->m_device->Send(Create<Packet>(bytes, length),
                             destination == TDMA_BROADCAST
                                 ? self->m_device->GetBroadcast()
                                 : Address(TdmaAddressFromInt(destination)),
                             0);
    };
    host.set_timer = [](void* self, uint64_t meanNs, unsigned spreadPercent) {
        static_cast<Self>(self)->SetTimer(meanNs, spreadPercent);
    };
    host.set_parent = [](void* self, uint16_t address) {
        // A MAC that protects links has judged them already, and is not to favour this one.
        if (TdmaMac* mac = static_cast<Self>(self)->m_mac;
            mac && !mac->GetAccess().GetTraits().ProtectsLinks())
        {
            mac->SetNextHop(TdmaAddressFromInt(address));
        }
    };
    host.set_child = [](void* self, uint16_t address, bool isChild) {
        if (TdmaMac* mac = static_cast<Self>(self)->m_mac)
        {
            mac->SetChild(TdmaAddressFromInt(address), isChild);
        }
    };
    return host;
}

tdma_mac_status
TdmaProtocolRouter::GetStatus() const
{
    if (!m_mac)
    {
        return {m_view->IsAlive(), true, 0, 0};
    }
    double slotsPerS = m_mac->GetSendingRate();
    return {m_view->IsAlive(),
            m_mac->GetState() == TdmaState::READY,
            slotsPerS > 0 ? static_cast<uint64_t>(std::llround(1e9 / slotsPerS)) : 0,
            static_cast<uint64_t>(m_mac->GetBroadcastPeriod().GetNanoSeconds())};
}

void
TdmaProtocolRouter::SetTimer(uint64_t meanNs, unsigned spreadPercent)
{
    double spread = spreadPercent / 100.0;
    Time wait =
        Seconds(static_cast<double>(meanNs) / 1e9 * m_random->GetValue(1 - spread, 1 + spread));
    m_timer.Cancel();
    m_timer = Simulator::Schedule(wait, [this] {
        m_protocol.on_timer(m_state);
        AnnounceParent();
    });
}

void
TdmaProtocolRouter::OnPacket(const Ptr<const Packet>& packet, Mac16Address source)
{
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    tdma_reader in{bytes.data(), packet->CopyData(bytes.data(), bytes.size()), 0, false};
    if (!m_protocol.is_message(in.bytes, in.length))
    {
        return;
    }
    tdma_link_reading reading{TdmaAddressToInt(source), TDMA_LINK_UNJUDGED, 0};
    if (m_mac && m_mac->GetAccess().GetTraits().ProtectsLinks())
    {
        std::vector<Mac16Address> receivers = m_mac->GetReceivers();
        reading.verdict = std::binary_search(receivers.begin(), receivers.end(), source)
                              ? TDMA_LINK_USABLE
                              : TDMA_LINK_UNUSABLE;
    }
    else
    {
        m_errors.DrawRssiBias();
        reading.signal_udbm =
            ToMicroDbm(m_errors.Misread(m_mac ? m_mac->GetLastRssiDbm() : m_stockSignalDbm));
    }
    m_protocol.on_message(m_state, &reading, &in);
    AnnounceParent();
}

std::optional<Mac16Address>
TdmaProtocolRouter::GetParent() const
{
    uint16_t parent = m_protocol.parent(m_state);
    return parent != TDMA_NO_PARENT && m_view->IsAlive() ? std::optional(TdmaAddressFromInt(parent))
                                                         : std::nullopt;
}

bool
TdmaProtocolRouter::IsSettled() const
{
    return !m_view->IsAlive() || m_protocol.is_settled(m_state);
}

int64_t
TdmaProtocolRouter::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

} // namespace ns3
