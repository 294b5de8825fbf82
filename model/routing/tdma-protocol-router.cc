// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-protocol-router.h"

#include "ns3/log.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/tdma-notice.h"
#include "ns3/tdma-routing-tag.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaProtocolRouter");

namespace
{

/// Beyond one for each node that exists when the routing is installed.
constexpr uint32_t SPARE_ROUTES = 256;

int32_t
ToMicroDbm(double dbm)
{
    return static_cast<int32_t>(std::lround(std::clamp(dbm, -1000.0, 1000.0) * 1e6));
}

} // namespace

TypeId
TdmaProtocolRouter::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaProtocolRouter").SetParent<TdmaRouter>().SetGroupName("LrWpanTdma");
    return tid;
}

TdmaProtocolRouter::TdmaProtocolRouter(const tdma_routing& protocol)
    : m_protocol(protocol)
{
}

void
TdmaProtocolRouter::SetRadio(double leastDbm, const TdmaHardwareErrors::Settings& hardware)
{
    m_leastDbm = leastDbm;
    m_hardware = hardware;
}

const void*
TdmaProtocolRouter::GetOptions()
{
    return nullptr;
}

void
TdmaProtocolRouter::CreateState()
{
    NS_ABORT_MSG_IF(m_device->GetMtu() < m_protocol.message_bytes,
                    "the messages of the routing " << m_protocol.name << " need an MTU of "
                                                   << m_protocol.message_bytes << " bytes");
    if (m_mac)
    {
        m_hardware = m_mac->GetSettings().hardware;
    }
    if (m_protocol.needs_acks && !m_view->UsesAcks())
    {
        TdmaNotice("the MAC sends no ACKs, so the routing is slow to notice a link that fails: ",
                   m_protocol.name);
    }
    tdma_routing_config config{};
    config.address = TdmaAddressToInt(m_view->GetAddress());
    config.is_sink = IsSink();
    config.max_neighbors = TDMA_MAX_NEIGHBORS;
    config.max_routes =
        static_cast<uint16_t>(std::min<uint32_t>(NodeList::GetNNodes() + SPARE_ROUTES, UINT16_MAX));
    config.max_bytes = m_device->GetMtu();
    config.least_udbm = ToMicroDbm(m_leastDbm);
    config.doubt_udb = ToMicroDbm(m_hardware.rssiErrorDb + m_hardware.rssiStepDb / 2);
    config.noise_udb = ToMicroDbm(std::max(m_hardware.rssiNoiseDb, m_hardware.rssiStepDb / 2));
    config.host = MakeHost();
    config.options = GetOptions();
    tdma_arena measure{};
    m_protocol.create(&measure, &config);
    m_memory.reset(std::malloc(measure.used));
    NS_ABORT_MSG_IF(!m_memory, "no memory for a router");
    tdma_arena arena{static_cast<uint8_t*>(m_memory.get()), 0};
    m_state = m_protocol.create(&arena, &config);
}

void
TdmaProtocolRouter::OnAttached()
{
    CreateState();
    TdmaDeviceView::Listener listener;
    listener.received = [this](const Ptr<const Packet>& packet, Mac16Address source) {
        OnPacket(packet, source);
    };
    listener.finished = [this](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
        OnFinished(item, reason);
    };
    listener.switched = [this](bool) { OnStatus(); };
    m_view->Subscribe(listener);
    if (m_mac)
    {
        TdmaConnect<TdmaState, TdmaState>(m_mac, "State", [this](TdmaState, TdmaState) {
            OnStatus();
        });
    }
    else
    {
        // As a radio measures it: all the power at the start of the frame.
        TdmaConnect<Ptr<const Packet>>(m_view->GetPhy(),
                                       "PhyRxBegin",
                                       [this](const Ptr<const Packet>&) {
                                           m_stockSignalDbm = tdma::GetSignalDbm(m_view->GetPhy());
                                       });
    }
    Simulator::ScheduleWithContext(m_device->GetNode()->GetId(), Time(), [this] {
        m_hasStarted = true;
        Call(m_protocol.start);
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
        auto packet = Create<Packet>(bytes, length);
        packet->AddPacketTag(TdmaRoutingTag());
        self->m_device->Send(packet,
                             destination == TDMA_BROADCAST
                                 ? self->m_device->GetBroadcast()
                                 : Address(TdmaAddressFromInt(destination)),
                             0);
    };
    host.now_ns = [](void*) { return static_cast<uint64_t>(Simulator::Now().GetNanoSeconds()); };
    host.set_timer = [](void* context, uint64_t waitNs) {
        auto* self = static_cast<Self>(context);
        self->m_timer.Cancel();
        self->m_timer = Simulator::Schedule(NanoSeconds(waitNs),
                                            [self] { self->Call(self->m_protocol.on_timer); });
    };
    host.set_standing = [](void* context, const tdma_standing* standing) {
        auto* self = static_cast<Self>(context);
        if (self->m_mac)
        {
            self->m_mac->SetStanding(*standing);
        }
        self->m_rank = standing->rank;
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
    tdma_mac_status
        status{m_view->IsAlive(), true, m_view->UsesAcks(), false, TDMA_NO_PARENT, 0, 0, false};
    if (m_mac)
    {
        double slotsPerS = m_mac->GetSendingRate();
        status.is_ready = m_mac->GetState() == TdmaState::READY;
        status.joins = m_mac->GetAccess().GetTraits().joins;
        status.time_source = TdmaAddressToInt(
            m_mac->GetAccess().GetTimeSource().value_or(Mac16Address::GetBroadcast()));
        status.hears_time_source = m_mac->GetAccess().HearsTimeSource();
        status.own_slot_ns =
            slotsPerS > 0 ? static_cast<uint64_t>(std::llround(1e9 / slotsPerS)) : 0;
        status.shared_cell_ns = static_cast<uint64_t>(m_mac->GetBroadcastPeriod().GetNanoSeconds());
    }
    return status;
}

void
TdmaProtocolRouter::Call(void (*event)(void* state))
{
    if (m_hasStarted)
    {
        event(m_state);
        AnnounceParent();
    }
}

void
TdmaProtocolRouter::OnStatus()
{
    if (!m_protocol.on_status)
    {
        return;
    }
    // A node that is on again at once must still have forgotten all.
    if (!m_view->IsAlive())
    {
        Call(m_protocol.on_status);
        return;
    }
    // The MAC is in the middle of a change, and the script may have switched it on from any
    // context.
    Simulator::ScheduleWithContext(m_device->GetNode()->GetId(), Time(), [this] {
        Call(m_protocol.on_status);
    });
}

void
TdmaProtocolRouter::OnFinished(const TdmaTxItem& item, std::optional<TdmaDropReason> reason)
{
    if (TdmaIsGroup(item.destination))
    {
        return;
    }
    tdma_link_outcome outcome{TdmaAddressToInt(item.destination), TDMA_LINK_UNTESTED, item.tries};
    if (reason == TdmaDropReason::NOT_A_RECEIVER)
    {
        outcome.result = TDMA_LINK_REFUSED;
    }
    else if (reason == TdmaDropReason::NO_ACK || (!reason && m_view->UsesAcks()))
    {
        outcome.result = reason ? TDMA_LINK_UNANSWERED : TDMA_LINK_ACKNOWLEDGED;
    }
    m_protocol.on_sent(m_state, &outcome);
    AnnounceParent();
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

std::optional<Mac16Address>
TdmaProtocolRouter::GetNextHop() const
{
    // Under TSCH, packets that wait in the MAC follow the parent if it changes.
    std::optional<Mac16Address> parent = GetParent();
    return parent && m_mac && m_mac->GetAccess().GetTraits().joins ? TdmaMac::GetParentAlias()
                                                                   : parent;
}

std::optional<Mac16Address>
TdmaProtocolRouter::Forward(std::optional<Mac16Address> destination,
                            Mac16Address from,
                            tdma_route_marks& marks)
{
    if (!m_protocol.forward)
    {
        return TdmaRouter::Forward(destination, from, marks);
    }
    uint16_t hop =
        m_protocol.forward(m_state,
                           TdmaAddressToInt(destination.value_or(Mac16Address::GetBroadcast())),
                           TdmaAddressToInt(from),
                           &marks);
    if (hop == TDMA_NO_PARENT)
    {
        return std::nullopt;
    }
    return hop == m_protocol.parent(m_state) ? GetNextHop() : TdmaAddressFromInt(hop);
}

void
TdmaProtocolRouter::EnableDownwardRoutes()
{
    if (!m_protocol.way_down_at)
    {
        TdmaRouter::EnableDownwardRoutes();
    }
}

bool
TdmaProtocolRouter::GetWayDownAt(unsigned index, tdma_way_down& way) const
{
    return m_protocol.way_down_at ? m_protocol.way_down_at(m_state, index, &way)
                                  : TdmaRouter::GetWayDownAt(index, way);
}

Time
TdmaProtocolRouter::GetPatience() const
{
    return NanoSeconds(m_protocol.patience_ns ? m_protocol.patience_ns(m_state) : 0);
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
