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

/// A longer backoff would outlast upkeep's window.
constexpr uint8_t MAX_UPKEEP_EXPONENT = 4;

} // namespace

int16_t
TdmaToCentiDbm(double dbm)
{
    return static_cast<int16_t>(std::clamp<double>(std::round(dbm * 100), INT16_MIN, INT16_MAX));
}

TdmaControlPlane::TdmaControlPlane(TdmaRadio& radio, TdmaClock& clock)
    : TdmaControlPlane{radio,
                       clock,
                       CreateObject<UniformRandomVariable>(),
                       CreateObject<UniformRandomVariable>()}
{
}

TdmaControlPlane::TdmaControlPlane(TdmaRadio& radio,
                                   TdmaClock& clock,
                                   const Ptr<UniformRandomVariable>& coreRandom,
                                   const Ptr<UniformRandomVariable>& backoffRandom)
    : m_radio(radio),
      m_clock(clock),
      m_coreRandom(coreRandom),
      m_backoffRandom(backoffRandom)
{
}

void
TdmaControlPlane::Start(const tdma_config& config, Settings settings, Listener listener)
{
    m_listener = std::move(listener);
    m_settings = settings;

    tdma_host host{};
    host.context = this;
    host.random = [](void* self) {
        return static_cast<uint32_t>(
            static_cast<TdmaControlPlane*>(self)->m_coreRandom->GetValue(0, UINT32_MAX));
    };
    host.event = [](void* context, const tdma_event* event) {
        auto* self = static_cast<TdmaControlPlane*>(context);
        if (self->m_isRunning)
        {
            self->m_listener.event(*event);
        }
    };
    m_coreSettings.assign(config.settings, config.settings + config.setting_count);
    tdma_config own = config;
    own.settings = m_coreSettings.data();

    // The memory is not cleared, so that capacity which the node never uses costs no pages.
    size_t size = tdma_node_size(&config);
    m_memory.reset(std::malloc(size));
    m_core = tdma_node_init(m_memory.get(), size, &own, &host);
    NS_ABORT_MSG_IF(!m_core, "no memory for a TDMA node");
    m_isRunning = true;
    m_hasUpkeep = config.upkeep_us != 0;
    tdma_node_start(m_core, m_clock.GetOwnUs());
    Follow();
}

void
TdmaControlPlane::Dispose()
{
    m_timer.Cancel();
    m_sendEvent.Cancel();
    m_isRunning = m_contending = m_assessing = false;
    m_timetable = {};
    m_deadline = TDMA_NEVER;
}

void
TdmaControlPlane::Park()
{
    Simulator::Remove(m_timer);
}

void
TdmaControlPlane::Resume()
{
    if (m_isRunning)
    {
        m_timer.Cancel();
        OnTimer();
    }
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

Time
TdmaControlPlane::GetTimeTakenFromData() const
{
    return MicroSeconds(m_takenUs);
}

bool
TdmaControlPlane::Ask(const std::function<bool(tdma_node* core)>& call)
{
    if (!m_isRunning || !call(m_core))
    {
        return false;
    }
    // The core advances in an event of its own, since a trace source may have called this from
    // within the core.
    m_deadline = 0;
    m_timer.Cancel();
    m_timer = Simulator::ScheduleNow(&TdmaControlPlane::OnTimer, this);
    return true;
}

void
TdmaControlPlane::StopContending()
{
    m_contending = m_assessing = false;
    m_sendEvent.Cancel();
}

void
TdmaControlPlane::FollowTimetable()
{
    const tdma_timetable& timetable = *tdma_node_timetable(m_core);
    m_listener.settingClock();
    bool hasJumped = m_clock.SetModel(*tdma_node_clock(m_core));
    bool hasNewAccess = timetable.access != m_timetable.access;
    if (hasNewAccess || (hasJumped && timetable.access == TDMA_ACCESS_CONTROL))
    {
        StopContending();
        if (timetable.access == TDMA_ACCESS_CONTROL)
        {
            ScheduleSlot(hasNewAccess ? m_clock.GetNetworkUs()
                                      : std::max(m_nextSlot, m_clock.GetNetworkUs()));
        }
    }
    if (hasNewAccess || timetable.until_us != m_timetable.until_us ||
        timetable.slot != m_timetable.slot)
    {
        m_takenUs += timetable.until_us != m_timetable.until_us ? tdma_node_slice_us(m_core) : 0;
        m_timetable = timetable;
        m_listener.timetable(timetable);
    }
}

void
TdmaControlPlane::Follow()
{
    if (m_isRunning)
    {
        FollowTimetable();
    }
    // A listener may have stopped the node.
    if (!m_isRunning)
    {
        return;
    }
    if (tdma_node_take_sensing(m_core) && !m_radio.IsTransmitting())
    {
        tdma_node_note_power(m_core, TdmaToCentiDbm(m_radio.MeasureDbm()));
    }
    bool listens = tdma_node_is_listening(m_core);
    m_radio.SetControlChannel(tdma_node_channel(m_core));
    m_radio.SetListening(TdmaRadio::CONTROL_PLANE, listens);
    m_radio.SetMeasuring(tdma_node_phase(m_core) == TDMA_PHASE_DISCOVERY || m_hasUpkeep);
    if (m_contending && m_timetable.access == TDMA_ACCESS_DATA && !tdma_node_wants_channel(m_core))
    {
        StopContending();
    }
    // Data that has taken a HELLO's place can reach into the spare slots.
    bool givesWay = m_listener.takesSlot && m_timetable.access == TDMA_ACCESS_CONTROL &&
                    m_radio.GetReceptionEnd() > Simulator::Now();
    if (!m_radio.IsTransmitting() && !givesWay && tdma_node_sends_at_once(m_core))
    {
        // In phase 2 nothing contends, and the timer of the node's own slot must stay.
        if (m_timetable.access != TDMA_ACCESS_CONTROL)
        {
            StopContending();
        }
        Send();
        return;
    }
    if (!m_contending && !m_radio.IsTransmitting() && tdma_node_wants_channel(m_core))
    {
        m_contending = true;
        m_exponent = m_settings.minExponent;
        BackOff();
    }

    // A timer that comes too early does no harm, and is cheaper than moving it for every frame.
    tdma_time deadline = tdma_node_deadline(m_core);
    if (deadline < m_deadline)
    {
        m_deadline = deadline;
        m_settings.removesTimers ? Simulator::Remove(m_timer) : m_timer.Cancel();
        m_timer = Simulator::Schedule(m_clock.UntilOwn(deadline), &TdmaControlPlane::OnTimer, this);
    }
}

void
TdmaControlPlane::OnTimer()
{
    m_deadline = TDMA_NEVER;
    tdma_node_advance(m_core, m_clock.GetOwnUs());
    Follow();
}

void
TdmaControlPlane::BackOff()
{
    if (m_timetable.access == TDMA_ACCESS_DATA)
    {
        m_exponent = std::min(m_exponent, MAX_UPKEEP_EXPONENT);
    }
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
    if (!clear || m_radio.IsTransmitting())
    {
        // No limit on backoffs: the message is written only now, so it cannot have gone stale.
        m_exponent = std::min<uint8_t>(m_exponent + 1, m_settings.maxExponent);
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
    m_nextSlot = tdma_slot_start(timetable, timetable->slot, from);
    m_sendEvent = Simulator::Schedule(m_clock.UntilNetwork(m_nextSlot), [this] {
        ScheduleSlot(m_nextSlot + 1);
        if (!m_radio.IsTransmitting() && !(m_listener.takesSlot && m_listener.takesSlot()))
        {
            Send();
        }
    });
}

void
TdmaControlPlane::Send()
{
    std::array<uint8_t, TDMA_MAX_PAYLOAD> bytes{};
    bool takesDataSlot = m_timetable.access == TDMA_ACCESS_DATA &&
                         tdma_node_sends_at_once(m_core) &&
                         m_clock.GetNetworkUs() < m_timetable.until_us;
    size_t length = tdma_node_transmit(m_core, m_clock.GetOwnUs(), bytes.data());
    if (length > 0)
    {
        m_takenUs += takesDataSlot ? uint64_t{m_timetable.frame} * m_timetable.slot_us : 0;
        m_radio.Transmit(m_listener.frame(Create<Packet>(bytes.data(), length)),
                         MicroSeconds(tdma_node_lead_us(m_core)),
                         m_settings.powerDbm,
                         tdma_node_sending_channel(m_core));
    }
    Follow();
}

void
TdmaControlPlane::OnSent()
{
    Follow();
}

void
TdmaControlPlane::OnData(uint16_t source)
{
    if (m_isRunning && m_hasUpkeep)
    {
        tdma_node_note_data(m_core, m_clock.GetOwnUs(), source);
        Follow();
    }
}

void
TdmaControlPlane::OnMessage(uint16_t source,
                            double rssiDbm,
                            const uint8_t* bytes,
                            size_t length,
                            int timeErrorUs)
{
    if (m_isRunning)
    {
        tdma_node_receive_stamped(m_core,
                                  m_clock.GetOwnUs(),
                                  m_clock.GetOwnUs() + timeErrorUs,
                                  source,
                                  TdmaToCentiDbm(rssiDbm),
                                  bytes,
                                  length);
        Follow();
    }
}

} // namespace ns3
