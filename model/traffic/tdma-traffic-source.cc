// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-traffic-source.h"

#include "tdma-flow-tag.h"

#include "ns3/boolean.h"
#include "ns3/log.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaTrafficSource");
NS_OBJECT_ENSURE_REGISTERED(TdmaTrafficSource);

TypeId
TdmaTrafficSource::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaTrafficSource")
            .SetParent<Application>()
            .SetGroupName("LrWpanTdma")
            .AddConstructor<TdmaTrafficSource>()
            .AddAttribute("Interval",
                          "The mean time between two packets. With 0, the queue never runs empty.",
                          TimeValue(Seconds(1)),
                          MakeTimeAccessor(&TdmaTrafficSource::m_interval),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute("PacketSize",
                          "The bytes in a packet.",
                          UintegerValue(40),
                          MakeUintegerAccessor(&TdmaTrafficSource::m_payloadBytes),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute(
                "Arrivals",
                "When the packets are made: evenly from a random phase, at the times of a Poisson "
                "process, or 8 at once at such times.",
                EnumValue(PERIODIC),
                tdma::MakeEnumMemberAccessor(&TdmaTrafficSource::m_arrivals),
                MakeEnumChecker(PERIODIC, "Periodic", POISSON, "Poisson", BURSTS, "Bursts"))
            .AddAttribute("Stagger",
                          "With periodic arrivals: the sources of a TdmaTrafficHelper take turns, "
                          "so far apart. With 0, each has a random phase.",
                          TimeValue(Seconds(0)),
                          MakeTimeAccessor(&TdmaTrafficSource::m_stagger),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute(
                "OnCall",
                "Whether the source waits for a call of Generate, and not for its start time.",
                BooleanValue(false),
                MakeBooleanAccessor(&TdmaTrafficSource::m_isOnCall),
                MakeBooleanChecker())
            .AddTraceSource("Tx",
                            "A packet has been made.",
                            MakeTraceSourceAccessor(&TdmaTrafficSource::m_txTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

void
TdmaTrafficSource::Configure(const Time& interval,
                             uint32_t payloadBytes,
                             TdmaArrivals arrivals,
                             bool isOnCall)
{
    m_interval = interval;
    m_payloadBytes = payloadBytes;
    m_arrivals = static_cast<Arrivals>(arrivals);
    m_isOnCall = isOnCall;
}

void
TdmaTrafficSource::SetForwarder(const Ptr<TdmaForwarder>& forwarder)
{
    m_forwarder = forwarder;
    m_view = forwarder->GetView();
    // The view holds the source until it is disposed of, which breaks the cycle.
    TdmaDeviceView::Listener listener;
    listener.finished = [self = Ptr<TdmaTrafficSource>(this)](const TdmaTxItem&,
                                                              std::optional<TdmaDropReason>) {
        self->Refill();
    };
    m_view->Subscribe(listener);
}

Ptr<TdmaForwarder>
TdmaTrafficSource::GetForwarder() const
{
    return m_forwarder;
}

void
TdmaTrafficSource::SetDestination(const TdmaFlowTag& destination, WithoutRoute withoutRoute)
{
    m_destination = destination;
    m_withoutRoute = withoutRoute;
}

TdmaTrafficSource::WithoutRoute
TdmaTrafficSource::GetWithoutRoute() const
{
    return m_withoutRoute;
}

void
TdmaTrafficSource::StartApplication()
{
    if (!m_isOnCall)
    {
        Generate(Time::Max() - Simulator::Now());
    }
}

void
TdmaTrafficSource::StopApplication()
{
    m_end = Simulator::Now();
    m_spell++;
}

void
TdmaTrafficSource::DoDispose()
{
    m_end = Time();
    m_spell++;
    Application::DoDispose();
}

void
TdmaTrafficSource::Generate(const Time& duration)
{
    NS_LOG_FUNCTION(this << duration);
    NS_ABORT_MSG_UNLESS(
        m_forwarder && GetNode(),
        "TdmaTrafficSource: it needs a forwarder and a node; TdmaTrafficHelper gives it both");
    m_end = Simulator::Now() + duration;
    m_spell++;
    Schedule(m_arrivals == PERIODIC ? DrawPhase() : DrawGap());
}

void
TdmaTrafficSource::Refill()
{
    // A packet that is refused at once is not replaced, or time would never move on.
    if (m_interval.IsZero() && !m_isSending && Simulator::Now() < m_end &&
        m_view->GetQueueLength() == 0)
    {
        MakePacket();
    }
}

uint64_t
TdmaTrafficSource::GetWithheldCount() const
{
    return m_withheld;
}

void
TdmaTrafficSource::SetTurn(uint32_t turn)
{
    m_turn = turn;
}

void
TdmaTrafficSource::SetStream(int64_t stream)
{
    m_random->SetStream(stream);
}

uint32_t
TdmaTrafficSource::GetBatch() const
{
    return m_arrivals == BURSTS && !m_interval.IsZero() ? BURST : 1;
}

Time
TdmaTrafficSource::Scale(double intervals) const
{
    return NanoSeconds(
        static_cast<int64_t>(intervals * static_cast<double>(m_interval.GetNanoSeconds())));
}

Time
TdmaTrafficSource::DrawPhase() const
{
    return m_stagger.IsZero() || m_interval.IsZero()
               ? Scale(m_random->GetValue())
               : Time(m_stagger.GetTimeStep() * m_turn % m_interval.GetTimeStep());
}

Time
TdmaTrafficSource::DrawGap() const
{
    return m_arrivals == PERIODIC ? m_interval
                                  : Scale(-std::log(1 - m_random->GetValue()) * GetBatch());
}

void
TdmaTrafficSource::Schedule(const Time& delay)
{
    if (Simulator::Now() + delay >= m_end)
    {
        return;
    }
    Simulator::ScheduleWithContext(GetNode()->GetId(), delay, [this, spell = m_spell] {
        for (uint32_t i = 0; i < GetBatch() && spell == m_spell; i++)
        {
            MakePacket();
        }
        if (!m_interval.IsZero() && spell == m_spell)
        {
            Schedule(DrawGap());
        }
    });
}

void
TdmaTrafficSource::MakePacket()
{
    if (!m_forwarder->CanSend())
    {
        return;
    }
    if (!m_forwarder->HasRoute() && (m_withoutRoute != WithoutRoute::DROP || m_interval.IsZero()))
    {
        m_withheld += m_withoutRoute == WithoutRoute::WITHHOLD && !m_interval.IsZero() ? 1 : 0;
        return;
    }
    // The source's address and a count follow the first byte, for those who read captures.
    uint16_t address = TdmaAddressToInt(m_view->GetAddress());
    uint64_t fields =
        TdmaForwarder::FIRST_BYTE | uint64_t{address} << 8 | uint64_t{m_count++} << 24;
    std::vector<uint8_t> bytes(m_payloadBytes);
    for (size_t i = 0; i < std::min(bytes.size(), sizeof fields); i++)
    {
        bytes[i] = static_cast<uint8_t>(fields >> 8 * i);
    }
    auto packet = Create<Packet>(bytes.data(), m_payloadBytes);
    if (m_destination)
    {
        packet->AddPacketTag(*m_destination);
    }
    m_txTrace(packet);
    m_isSending = true;
    m_forwarder->Send(packet);
    m_isSending = false;
}

} // namespace ns3
