// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-down-router.h"

#include "tdma-router.h"

#include "ns3/node.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

TdmaDownRouter::TdmaDownRouter(const TdmaRouter& router, NetDevice& device)
    : m_router(router),
      m_device(device),
      m_view(*TdmaDeviceView::Get(&device))
{
    NS_ABORT_MSG_IF(device.GetMtu() < TDMA_DOWN_LEAST_BYTES,
                    "routes away from the sink need an MTU of " << int{TDMA_DOWN_LEAST_BYTES}
                                                                << " bytes");
    Forget(false);
    TdmaDeviceView::Listener listener;
    listener.received = [this](const Ptr<const Packet>& packet, Mac16Address source) {
        OnPacket(packet, source);
    };
    listener.finished = [this](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
        if (m_sending == item.packet->GetUid())
        {
            m_sending.reset();
            tdma_down_note_sent(&m_core, !reason);
            Simulator::ScheduleNow(&TdmaDownRouter::SendWhatIsDue, this);
        }
    };
    listener.switched = [this](bool isOn) {
        if (!isOn)
        {
            Forget(m_hasBegun || m_core.has_restarted);
        }
    };
    m_view.Subscribe(listener);
    // Neighbours, whose addresses are often close, tick far apart within the second.
    constexpr uint64_t GOLDEN_SECTION_US = 618'034;
    Simulator::ScheduleWithContext(
        device.GetNode()->GetId(),
        MicroSeconds(TdmaAddressToInt(m_view.GetAddress()) * GOLDEN_SECTION_US % 1'000'000),
        &TdmaDownRouter::Tick,
        this);
}

void
TdmaDownRouter::Dispose()
{
    m_timer.Cancel();
}

void
TdmaDownRouter::Forget(bool hasRestarted)
{
    tdma_down_init(&m_core, TdmaAddressToInt(m_view.GetAddress()), m_view.UsesAcks(), hasRestarted);
    m_hasBegun = false;
    m_sending.reset();
}

void
TdmaDownRouter::Tick()
{
    m_hasBegun |= m_view.IsAlive() && m_router.IsSettled();
    if (m_hasBegun)
    {
        tdma_down_set_parent(
            &m_core,
            TdmaAddressToInt(m_router.GetParent().value_or(Mac16Address::GetBroadcast())));
        tdma_down_tick(&m_core);
        SendWhatIsDue();
    }
    m_timer = Simulator::Schedule(Seconds(1), &TdmaDownRouter::Tick, this);
}

void
TdmaDownRouter::OnPacket(const Ptr<const Packet>& packet, Mac16Address source)
{
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    tdma_reader in{bytes.data(), packet->CopyData(bytes.data(), bytes.size()), 0, false};
    m_routes.resize(
        std::max(m_routes.size(), m_core.count + (bytes[0] == TDMA_DISPATCH ? in.length / 2 : 0)));
    m_core.routes = m_routes.data();
    m_core.capacity = static_cast<uint32_t>(m_routes.size());
    if (tdma_down_receive(&m_core, TdmaAddressToInt(source), &in))
    {
        Simulator::ScheduleNow(&TdmaDownRouter::SendWhatIsDue, this);
    }
}

void
TdmaDownRouter::SendWhatIsDue()
{
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    tdma_writer out{bytes.data(), std::min<size_t>(bytes.size(), m_device.GetMtu()), 0, false};
    uint16_t to = 0;
    if (!m_hasBegun || !tdma_down_compose(&m_core, &out, &to))
    {
        return;
    }
    auto packet = Create<Packet>(bytes.data(), out.length);
    Mac16Address hop = TdmaAddressFromInt(to);
    m_sending = packet->GetUid();
    m_messages++;
    m_device.Send(packet,
                  hop.IsBroadcast()
                      ? m_device.GetBroadcast()
                      : Address(to == m_core.parent ? m_router.GetNextHop().value_or(hop) : hop),
                  0);
}

bool
TdmaDownRouter::GetWayDownAt(unsigned index, tdma_way_down& way) const
{
    if (index < m_core.count)
    {
        way = {m_routes[index].destination, m_routes[index].child, m_routes[index].age};
    }
    return index < m_core.count;
}

bool
TdmaDownRouter::IsSettled() const
{
    return !m_view.IsAlive() || tdma_down_is_settled(&m_core);
}

uint64_t
TdmaDownRouter::GetMessageCount() const
{
    return m_messages;
}

} // namespace ns3
