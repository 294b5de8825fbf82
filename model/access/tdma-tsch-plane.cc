// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-tsch-plane.h"

#include "tdma-routing-tag.h"

#include "tdma/tsch-scheduler.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"

#include <utility>

namespace ns3
{
namespace
{

/// The core's bytes before a user's packet. As a Header, so that the packet keeps its uid and its
/// tags.
class TdmaTschHeader : public Header
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::TdmaTschHeader")
                                .SetParent<Header>()
                                .SetGroupName("LrWpanTdma")
                                .AddConstructor<TdmaTschHeader>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    void Print(std::ostream& os) const override
    {
        os << "TSCH data";
    }

    uint32_t GetSerializedSize() const override
    {
        return TDMA_TSCH_DATA_HEADER_BYTES;
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(bytes.data(), GetSerializedSize());
    }

    uint32_t Deserialize(Buffer::Iterator start) override
    {
        start.Read(bytes.data(), GetSerializedSize());
        return GetSerializedSize();
    }

    std::array<uint8_t, TDMA_TSCH_DATA_HEADER_BYTES> bytes{};
};

} // namespace

TdmaTschPlane::TdmaTschPlane(TdmaRadio& radio,
                             TdmaListening& listening,
                             const TdmaClock& clock,
                             TdmaDataPlane& data)
    : m_radio(radio),
      m_listening(listening),
      m_clock(clock),
      m_data(data)
{
}

TdmaTschPlane::~TdmaTschPlane()
{
    if (m_tsch)
    {
        tdma_tsch_stop(m_tsch);
    }
}

void
TdmaTschPlane::Start(const tdma_tsch_config& config,
                     double powerDbm,
                     bool isJoined,
                     Listener listener)
{
    m_powerDbm = powerDbm;
    m_listener = std::move(listener);
    tdma_engine* engine = m_data.Lend([this](tdma_packet* packet) {
        m_listening.CatchUp();
        auto* enqueue = TdmaRoutingTag::IsOn(TdmaDataPlane::GetItem(packet).packet)
                            ? tdma_tsch_enqueue_routing
                            : tdma_tsch_enqueue;
        bool isTaken = enqueue(m_tsch, m_clock.GetOwnUs(), packet);
        SetTimer();
        return isTaken;
    });
    m_listening.SetPlanner(
        {[this] { OpenWindows(Simulator::Now()); }, [this] { SetTimer(); }, &m_nextWindow});
    size_t size = tdma_tsch_size(&config);
    m_memory.reset(std::malloc(size));
    m_tsch = tdma_tsch_start(m_memory.get(), size, &config, engine, m_clock.GetOwnUs());
    NS_ABORT_MSG_IF(!m_tsch, "no memory for a TSCH node");
    if (isJoined)
    {
        tdma_tsch_assume_joined(m_tsch,
                                m_clock.GetOwnUs(),
                                Simulator::Now().GetMicroSeconds(),
                                static_cast<int32_t>(1e9 / (1 + m_clock.GetError()) - 1e9));
    }
    Resume();
    m_listener.changed();
}

void
TdmaTschPlane::Stop()
{
    if (m_tsch)
    {
        m_listening.CatchUp();
        m_listenTimer.Cancel();
        m_timer.Cancel();
        m_assessEvent.Cancel();
        tdma_tsch_stop(std::exchange(m_tsch, nullptr));
        m_data.Lend(nullptr);
    }
}

void
TdmaTschPlane::Park()
{
    Simulator::Remove(m_timer);
    Simulator::Remove(m_listenTimer);
}

void
TdmaTschPlane::Resume()
{
    m_deadline = TDMA_NEVER;
    SetTimer();
}

void
TdmaTschPlane::SetParent(uint16_t address)
{
    if (m_tsch)
    {
        m_listening.CatchUp();
        tdma_tsch_set_parent(m_tsch, m_clock.GetOwnUs(), address);
        SetTimer();
    }
}

void
TdmaTschPlane::SetStanding(const tdma_standing& standing)
{
    if (m_tsch)
    {
        tdma_tsch_set_rank(m_tsch,
                           m_clock.GetOwnUs(),
                           standing.rank != TDMA_NO_RANK,
                           standing.join_metric,
                           standing.is_known_to_parent);
    }
}

bool
TdmaTschPlane::SetChild(uint16_t address, bool isChild)
{
    if (!m_tsch)
    {
        return true;
    }
    m_listening.CatchUp();
    bool hasRoom = tdma_tsch_set_child(m_tsch, m_clock.GetOwnUs(), address, isChild);
    SetTimer();
    return hasRoom;
}

void
TdmaTschPlane::GiveCells(std::vector<tdma_cell> cells)
{
    m_listening.CatchUp();
    auto count = static_cast<uint32_t>(cells.size());
    cells.resize(count + tdma_tsch_cell_room(tdma_tsch_configuration(m_tsch)));
    tdma_tsch_give_cells(m_tsch, m_clock.GetOwnUs(), cells.data(), count);
    m_table.swap(cells);
    SetTimer();
}

void
TdmaTschPlane::SetTimer()
{
    if (!m_tsch)
    {
        return;
    }
    NS_ABORT_MSG_IF(
        tdma_tsch_has_lost_cells(m_tsch),
        "TdmaMac: the TSCH scheduler "
            << tdma_tsch_configuration(m_tsch)->scheduler->name
            << " has added a cell whose slotframe is not 1 to 65535 slots, or more cells "
               "than there is room for: raise its more_cells, or MaxNeighbors");
    tdma_time next = tdma_tsch_deadline(m_tsch);
    tdma_time busy = tdma_tsch_busy_deadline(m_tsch);
    // A timer that comes too early does no harm. Listening has its own, so that skipping it leaves
    // the order of all other events as it is.
    if (busy < m_deadline)
    {
        m_deadline = busy;
        m_timer.Cancel();
        m_timer = Simulator::Schedule(m_clock.UntilOwn(busy), &TdmaTschPlane::OnTimer, this);
    }
    m_nextWindow = next < busy ? Max(m_clock.WhenOwn(next), Simulator::Now()) : Time::Max();
    if (next < busy && !m_listening.IsSkipping() &&
        (m_listenTimer.IsExpired() ||
         m_nextWindow.GetTimeStep() < static_cast<int64_t>(m_listenTimer.GetTs())))
    {
        m_listenTimer.Cancel();
        m_listenTimer = Simulator::Schedule(m_nextWindow - Simulator::Now(), [this] {
            m_listening.CatchUp();
            OpenWindows(Simulator::Now() + TimeStep(1));
            SetTimer();
        });
    }
}

tdma_tsch_step
TdmaTschPlane::Advance(tdma_time ownUs, const Time& time, uint8_t* bytes)
{
    // A frame that is still on the air may yet be read.
    if (Time end = m_radio.GetReceptionEnd(); end > m_listensSince && end < time)
    {
        m_listensSince = Time::Max();
        tdma_tsch_note_signal(m_tsch);
    }
    tdma_tsch_step step = tdma_tsch_advance(m_tsch, ownUs, bytes);
    if (step.kind != TDMA_TSCH_NOTHING)
    {
        m_listensSince = step.kind == TDMA_TSCH_LISTEN ? time : Time::Max();
    }
    return step;
}

void
TdmaTschPlane::OpenWindows(const Time& before)
{
    while (m_tsch && m_nextWindow < before)
    {
        std::array<uint8_t, TDMA_TSCH_MAX_FRAME> unused;
        Time opens = m_nextWindow;
        tdma_tsch_step step = Advance(tdma_tsch_deadline(m_tsch), opens, unused.data());
        tdma_time next = tdma_tsch_deadline(m_tsch);
        m_nextWindow = next < tdma_tsch_busy_deadline(m_tsch) ? m_clock.WhenOwn(next) : Time::Max();
        if (step.kind == TDMA_TSCH_LISTEN)
        {
            m_listening.Open({step.channel, opens, MicroSeconds(step.patience_us)});
        }
    }
}

void
TdmaTschPlane::OnTimer()
{
    m_listening.CatchUp();
    m_nextWindow = Time::Max();
    std::array<uint8_t, TDMA_TSCH_MAX_FRAME> bytes{};
    tdma_time now = m_clock.GetOwnUs();
    m_deadline = 0;
    // A listener may stop the node at any time.
    while (m_tsch && tdma_tsch_deadline(m_tsch) <= now)
    {
        tdma_tsch_step step = Advance(now, Simulator::Now(), bytes.data());
        if (step.kind == TDMA_TSCH_SEND && !m_radio.IsTransmitting())
        {
            Send(step, bytes.data());
        }
        else if (step.kind == TDMA_TSCH_LISTEN)
        {
            m_listening.Open({step.channel, Simulator::Now(), MicroSeconds(step.patience_us)});
        }
        else if (step.kind == TDMA_TSCH_ASSESS)
        {
            Assess(step);
        }
        else if (step.kind == TDMA_TSCH_SCAN)
        {
            m_listening.Open({step.channel, Simulator::Now(), std::nullopt});
            m_listener.changed();
        }
    }
    Resume();
}

void
TdmaTschPlane::Assess(const tdma_tsch_step& step)
{
    m_listening.Open({step.channel, Simulator::Now(), MicroSeconds(step.patience_us)});
    m_listening.Wake();
    m_assessEvent = Simulator::Schedule(MicroSeconds(TDMA_TURNAROUND_US + 1),
                                        &TdmaRadio::AssessChannel,
                                        &m_radio);
}

void
TdmaTschPlane::OnAssessed(bool isClear)
{
    if (m_tsch && !isClear)
    {
        tdma_tsch_note_busy(m_tsch);
        m_listening.Close();
        SetTimer();
    }
}

void
TdmaTschPlane::Send(const tdma_tsch_step& step, const uint8_t* bytes)
{
    Ptr<Packet> psdu = step.packet ? TdmaDataPlane::GetItem(step.packet).packet->Copy()
                                   : Create<Packet>(bytes, step.length);
    if (step.packet)
    {
        TdmaTschHeader header;
        std::copy_n(bytes, header.bytes.size(), header.bytes.begin());
        psdu->AddHeader(header);
    }
    TdmaAddFcs(psdu);
    if (!step.is_ack && m_listener.sendingInCell)
    {
        m_listener.sendingInCell();
    }
    m_radio.Transmit(psdu, MicroSeconds(TDMA_TURNAROUND_US), m_powerDbm, step.channel);
    m_listening.Close();
    if (step.is_control)
    {
        m_listener.sendingControl(psdu);
    }
}

tdma_tsch_reception
TdmaTschPlane::OnFrame(const Ptr<const Packet>& psdu, int timeErrorUs)
{
    constexpr size_t FCS_BYTES = 2;
    std::array<uint8_t, TDMA_TSCH_MAX_FRAME + FCS_BYTES> bytes{};
    size_t length =
        std::max<size_t>(psdu->CopyData(bytes.data(), bytes.size()), FCS_BYTES) - FCS_BYTES;
    bool wasJoined = tdma_tsch_is_joined(m_tsch);
    tdma_time now = m_clock.GetOwnUs();
    tdma_tsch_reception reception =
        tdma_tsch_receive(m_tsch, now, now + timeErrorUs, bytes.data(), length);
    SetTimer();
    if (wasJoined && !tdma_tsch_is_joined(m_tsch))
    {
        m_listener.changed();
    }
    else if (!wasJoined && tdma_tsch_is_joined(m_tsch))
    {
        // The scan ends a moment later, since the PHY is still handling this frame.
        m_listening.Open({std::nullopt, Simulator::Now(), TimeStep(1)});
        m_listener.changed();
    }
    return reception;
}

const tdma_tsch*
TdmaTschPlane::Get() const
{
    return m_tsch;
}

} // namespace ns3
