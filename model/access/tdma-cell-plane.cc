// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-cell-plane.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"

namespace ns3
{

TdmaCellPlane::TdmaCellPlane(TdmaRadio& radio, const TdmaClock& clock, TdmaDataPlane& data)
    : m_radio(radio),
      m_clock(clock),
      m_data(data)
{
}

void
TdmaCellPlane::Start(const tdma_collector_config& config,
                     tdma_node* node,
                     double powerDbm,
                     bool removesTimers,
                     Listener listener)
{
    m_removesTimers = removesTimers;
    m_powerDbm = powerDbm;
    m_listener = std::move(listener);
    size_t size = tdma_collector_size(&config, tdma_node_config(node));
    m_memory.reset(std::malloc(size));
    m_collector = tdma_collector_init(m_memory.get(), size, &config, node, &m_data.GetEngine());
    NS_ABORT_MSG_IF(!m_collector, "no memory for a TDMA node's cells");
}

void
TdmaCellPlane::Stop()
{
    m_timer.Cancel();
    m_collector = nullptr;
}

void
TdmaCellPlane::Park()
{
    Simulator::Remove(m_timer);
}

void
TdmaCellPlane::SetTimer()
{
    m_removesTimers ? Park() : m_timer.Cancel();
    if (tdma_time deadline = tdma_collector_deadline(m_collector); deadline != TDMA_NEVER)
    {
        m_timer =
            Simulator::Schedule(m_clock.UntilNetwork(deadline), &TdmaCellPlane::Advance, this);
    }
}

void
TdmaCellPlane::Advance()
{
    if (!m_collector)
    {
        return;
    }
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    tdma_collector_step step =
        tdma_collector_advance(m_collector, m_clock.GetNetworkUs(), bytes.data());
    SetTimer();
    if (step.length > 0 && !m_radio.IsTransmitting())
    {
        m_radio.Transmit(m_listener.frame(Create<Packet>(bytes.data(), step.length)),
                         MicroSeconds(step.lead_us),
                         m_powerDbm,
                         step.channel);
    }
    // A listener may have stopped the node.
    if (step.has_new_cells && m_collector)
    {
        m_data.FollowCells([this](tdma_cell_table* table) {
            return tdma_collector_fill_cells(m_collector, table);
        });
    }
    if (m_collector)
    {
        m_listener.changed();
    }
}

bool
TdmaCellPlane::OnMessage(uint16_t source, const uint8_t* bytes, size_t length, int timeErrorUs)
{
    tdma_time now = m_clock.GetNetworkUs();
    if (!m_collector ||
        !tdma_collector_receive_stamped(m_collector, now, now + timeErrorUs, source, bytes, length))
    {
        return false;
    }
    if (tdma_collector_deadline(m_collector) <= now)
    {
        SetTimer();
    }
    return true;
}

tdma_collector*
TdmaCellPlane::Get() const
{
    return m_collector;
}

} // namespace ns3
