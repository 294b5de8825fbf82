// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-control-plane.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3
{
namespace
{

tdma_time
NowUs()
{
    return static_cast<tdma_time>(Simulator::Now().GetNanoSeconds() / 1000);
}

Time
Until(tdma_time us)
{
    return Max(MicroSeconds(us) - Simulator::Now(), Time());
}

} // namespace

int16_t
TdmaToCentiDbm(double dbm)
{
    return static_cast<int16_t>(std::clamp<double>(std::round(dbm * 100), INT16_MIN, INT16_MAX));
}

TdmaControlPlane::TdmaControlPlane(TdmaRadio& radio)
    : m_radio(radio),
      m_coreRandom(CreateObject<UniformRandomVariable>()),
      m_backoffRandom(CreateObject<UniformRandomVariable>())
{
}

void
TdmaControlPlane::Start(const tdma_config& config, Backoff backoff, Listener listener)
{
    m_listener = std::move(listener);
    m_backoff = backoff;

    tdma_host host{};
    host.context = this;
    host.random = [](void* self) {
        return static_cast<uint32_t>(
            static_cast<TdmaControlPlane*>(self)->m_coreRandom->GetValue(0, UINT32_MAX));
    };
    host.event = [](void* self, const tdma_event* event) {
        static_cast<TdmaControlPlane*>(self)->m_listener.event(*event);
    };
    // Not cleared, so that capacity which the node never uses costs no pages.
    size_t size = tdma_node_size(&config);
    m_memory.reset(std::malloc(size));
    m_core = tdma_node_init(m_memory.get(), size, &config, &host);
    NS_ABORT_MSG_IF(!m_core, "no memory for a TDMA node");
    m_isRunning = true;
    tdma_node_start(m_core, NowUs());
    Follow();
}

void
TdmaControlPlane::Dispose()
{
    m_timer.Cancel();
    m_sendEvent.Cancel();
    m_isRunning = m_assessing = false;
}

int64_t
TdmaControlPlane::AssignStreams(int64_t stream)
{
    m_coreRandom->SetStream(stream);
    m_backoffRandom->SetStream(stream + 1);
    return 2;
}

const tdma_node*
TdmaControlPlane::GetCore() const
{
    return m_core;
}

void
TdmaControlPlane::Follow()
{
    if (!m_isRunning)
    {
        return;
    }
    const tdma_timetable& timetable = *tdma_node_timetable(m_core);
    m_radio.SetMeasuring(tdma_node_phase(m_core) == TDMA_PHASE_DISCOVERY);
    if (timetable.access != m_access)
    {
        m_access = timetable.access;
        m_contending = m_assessing = false;
        m_sendEvent.Cancel();
        m_radio.SetListening(m_access == TDMA_ACCESS_CONTENTION || m_access == TDMA_ACCESS_CONTROL);
        if (m_access == TDMA_ACCESS_CONTROL)
        {
            ScheduleSlot(NowUs());
        }
        m_listener.timetable(timetable);
    }
    if (!m_radio.IsTransmitting() && tdma_node_sends_at_once(m_core))
    {
        m_contending = m_assessing = false;
        m_sendEvent.Cancel();
        Send();
        return;
    }
    if (!m_contending && !m_radio.IsTransmitting() && tdma_node_wants_channel(m_core))
    {
        m_contending = true;
        m_exponent = m_backoff.minExponent;
        BackOff();
    }

    // A timer that comes too early does no harm, and is cheaper than moving it for every frame.
    tdma_time deadline = tdma_node_deadline(m_core);
    if (deadline < m_deadline)
    {
        m_deadline = deadline;
        m_timer.Cancel();
        m_timer = Simulator::Schedule(Until(deadline), [this] {
            m_deadline = TDMA_NEVER;
            tdma_node_advance(m_core, NowUs());
            Follow();
        });
    }
}

void
TdmaControlPlane::BackOff()
{
    uint64_t periods = m_backoffRandom->GetInteger(0, (1U << m_exponent) - 1);
    m_sendEvent = Simulator::Schedule(MicroSeconds(periods * TDMA_BACKOFF_US), [this] {
        m_assessing = true;
        m_radio.AssessChannel();
    });
}

void
TdmaControlPlane::OnAssessed(bool clear)
{
    if (!m_assessing)
    {
        return;
    }
    m_assessing = false;
    if (!clear)
    {
        // No limit on backoffs: the message is written only now, so it cannot have gone stale.
        m_exponent = std::min<uint8_t>(m_exponent + 1, m_backoff.maxExponent);
        BackOff();
        return;
    }
    m_contending = false;
    Send();
}

void
TdmaControlPlane::ScheduleSlot(tdma_time from)
{
    const tdma_timetable* timetable = tdma_node_timetable(m_core);
    tdma_time start = tdma_slot_start(timetable, timetable->slot, from);
    m_sendEvent = Simulator::Schedule(Until(start), [this, start] {
        ScheduleSlot(start + 1);
        if (!m_radio.IsTransmitting())
        {
            Send();
        }
    });
}

void
TdmaControlPlane::Send()
{
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    size_t length = tdma_node_transmit(m_core, NowUs(), bytes.data());
    if (length > 0)
    {
        m_radio.Transmit(m_listener.frame(Create<Packet>(bytes.data(), length)),
                         MicroSeconds(tdma_node_lead_us(m_core)));
    }
    Follow();
}

void
TdmaControlPlane::OnSent()
{
    Follow();
}

void
TdmaControlPlane::OnMessage(uint16_t source, double rssiDbm, const uint8_t* bytes, size_t length)
{
    if (m_isRunning)
    {
        tdma_node_receive(m_core, NowUs(), source, TdmaToCentiDbm(rssiDbm), bytes, length);
        Follow();
    }
}

} // namespace ns3
