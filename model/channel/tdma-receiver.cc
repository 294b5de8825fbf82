// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-receiver.h"

#include "tdma/timing.h"

#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/packet-burst.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace
{

constexpr int64_t HEADER_NS = int64_t{TDMA_SYNC_HEADER_US} * 1000;
constexpr int64_t LONGEST_FRAME_NS = int64_t{127 + TDMA_PHY_HEADER_BYTES} * TDMA_BYTE_US * 1000;
/// Where a loss model means no signal, it gives -1000 dBm.
constexpr double NO_WATTS = 1e-30;

} // namespace

/// Stands on the channel in the PHY's place.
class TdmaReceiver::Antenna : public tdma::PhyStandIn
{
  public:
    explicit Antenna(TdmaReceiver* owner)
        : PhyStandIn(owner->m_phy),
          m_owner(owner)
    {
    }

    void StartRx(Ptr<SpectrumSignalParameters> signal) override
    {
        // A PHY that was taken off the air has another channel.
        if (m_owner->m_phy && PeekPointer(signal->txPhy) != m_owner->m_phy &&
            m_owner->m_phy->GetChannel() == channel)
        {
            m_owner->OnSignal(signal);
        }
    }

    Ptr<SpectrumChannel> channel;

  private:
    TdmaReceiver* m_owner;
};

NS_OBJECT_ENSURE_REGISTERED(TdmaReceiver);

TypeId
TdmaReceiver::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaReceiver")
            .SetParent<Object>()
            .SetGroupName("LrWpanTdma")
            .AddAttribute(
                "CaptureMargin",
                "How much stronger a frame must be for the radio to leave another for it (dB).",
                DoubleValue(3),
                MakeDoubleAccessor(&TdmaReceiver::m_marginDb),
                MakeDoubleChecker<double>(0, 100));
    return tid;
}

Ptr<TdmaReceiver>
TdmaReceiver::Install(const Ptr<tdma::Phy>& phy)
{
    Ptr<TdmaReceiver> receiver = phy->GetObject<TdmaReceiver>();
    if (receiver)
    {
        receiver->m_onlyRemembers = false;
        return receiver;
    }
    NS_ABORT_MSG_UNLESS(phy->GetChannel(), "TdmaReceiver: the PHY has no channel");
    receiver = CreateObject<TdmaReceiver>();
    receiver->m_phy = PeekPointer(phy);
    receiver->m_antenna = CreateObject<Antenna>(PeekPointer(receiver));
    TdmaConnect<Time, tdma::PhyStatus, tdma::PhyStatus>(
        phy,
        "TrxState",
        [self = PeekPointer(receiver)](const Time&, tdma::PhyStatus, tdma::PhyStatus state) {
            self->m_isListening = state == tdma::PHY_RX_ON || state == tdma::PHY_BUSY_RX;
        });
    phy->AggregateObject(receiver);
    receiver->Interpose();
    return receiver;
}

void
TdmaReceiver::Remind(const Ptr<tdma::Phy>& phy)
{
    Ptr<TdmaReceiver> receiver = phy->GetObject<TdmaReceiver>();
    if (!receiver)
    {
        if (tdma::CanRemoveRx(phy->GetChannel()))
        {
            Install(phy)->m_onlyRemembers = true;
        }
        return;
    }
    int64_t now = Simulator::Now().GetNanoSeconds();
    for (Heard& heard : receiver->m_heard)
    {
        heard.watts = tdma::GetWatts(heard.signal->psd, tdma::GetChannelNumber(phy));
        if (heard.end > now && heard.watts > NO_WATTS)
        {
            receiver->HandAsNoise(*heard.signal, heard.end - now);
        }
    }
}

void
TdmaReceiver::Interpose()
{
    Ptr<SpectrumChannel> channel = m_phy->GetChannel();
    auto antenna = StaticCast<Antenna>(m_antenna);
    if (antenna->channel == channel)
    {
        tdma::RemoveRx(channel, m_antenna);
    }
    antenna->channel = channel;
    tdma::RemoveRx(channel, m_phy);
    channel->AddRx(m_antenna);
}

void
TdmaReceiver::DoDispose()
{
    StaticCast<Antenna>(m_antenna)->channel = nullptr;
    m_phy = nullptr;
    m_heard.clear();
    Object::DoDispose();
}

int64_t
TdmaReceiver::GetLockDelayNs(const Ptr<tdma::Phy>& phy)
{
    return TdmaReceiverRules::Of(phy).lockDelayNs;
}

void
TdmaReceiver::SetCapture(bool captures)
{
    m_captures = captures;
    Interpose();
}

bool
TdmaReceiver::Captures() const
{
    return m_captures;
}

void
TdmaReceiver::SetDestructive(bool isDestructive)
{
    m_isDestructive = isDestructive;
}

bool
TdmaReceiver::IsDestructive() const
{
    return m_isDestructive;
}

bool
TdmaReceiver::GivesWay(double watts, double otherWatts, int64_t laterNs) const
{
    return GetRules().GivesWay(watts, otherWatts, laterNs);
}

TdmaReceiverRules
TdmaReceiver::GetRules() const
{
    if (m_onlyRemembers)
    {
        return {};
    }
    return {m_captures ? static_cast<float>(std::pow(10, m_marginDb / 10)) : 0,
            static_cast<int32_t>(m_captures ? HEADER_NS : 0),
            true,
            m_isDestructive};
}

Ptr<tdma::FrameSignal>
TdmaReceiver::MakeFrame(const tdma::FrameSignal& signal, int64_t durationNs, double gain)
{
    // By hand, since Copy makes its PacketBurst through the attribute system, which is slow.
    auto copy = Create<tdma::FrameSignal>();
    copy->duration = NanoSeconds(durationNs);
    copy->txPhy = signal.txPhy;
    copy->psd = signal.psd->Copy();
    *copy->psd *= gain;
    copy->packetBurst = Ptr<PacketBurst>(new PacketBurst(), false);
    copy->packetBurst->AddPacket((*signal.packetBurst->Begin())->Copy());
    return copy;
}

void
TdmaReceiver::Spoil(SpectrumValue& psd)
{
    psd *= NO_WATTS;
}

void
TdmaReceiver::HandAsNoise(const SpectrumSignalParameters& signal, int64_t durationNs) const
{
    auto noise = Create<SpectrumSignalParameters>();
    noise->duration = NanoSeconds(durationNs);
    noise->psd = signal.psd->Copy();
    m_phy->StartRx(noise);
}

void
TdmaReceiver::OnSignal(const Ptr<SpectrumSignalParameters>& signal)
{
    int64_t now = Simulator::Now().GetNanoSeconds();
    auto isOver = [now](const Heard& old) { return old.end + LONGEST_FRAME_NS < now; };
    m_heard.erase(std::remove_if(m_heard.begin(), m_heard.end(), isOver), m_heard.end());
    Heard heard{signal,
                tdma::GetWatts(signal->psd, tdma::GetChannelNumber(m_phy)),
                now,
                now + signal->duration.GetNanoSeconds()};
    m_heard.push_back(heard);
    if (m_onlyRemembers)
    {
        m_phy->StartRx(signal);
    }
    else if (!DynamicCast<tdma::FrameSignal>(signal) || !m_isListening || heard.watts <= NO_WATTS)
    {
        HandAsNoise(*signal, heard.end - now);
    }
    else if (!m_captures)
    {
        Decide(heard);
    }
    else
    {
        // Until the header is over, the PHY knows only that there is energy.
        HandAsNoise(*signal, HEADER_NS);
        Simulator::Schedule(NanoSeconds(HEADER_NS),
                            &TdmaReceiver::Decide,
                            Ptr<TdmaReceiver>(this),
                            heard);
    }
}

bool
TdmaReceiver::IsOverlapped(const Heard& frame) const
{
    return std::any_of(m_heard.begin(), m_heard.end(), [&](const Heard& other) {
        return other.signal != frame.signal && other.watts > NO_WATTS && other.start < frame.end &&
               frame.start < other.end;
    });
}

void
TdmaReceiver::Decide(const Heard& frame)
{
    if (!m_phy)
    {
        return;
    }
    int64_t leftNs = frame.end - Simulator::Now().GetNanoSeconds();
    bool isLeft = std::any_of(m_heard.begin(), m_heard.end(), [&](const Heard& other) {
        return DynamicCast<tdma::FrameSignal>(other.signal) &&
               GivesWay(frame.watts, other.watts, other.start - frame.start);
    });
    if (isLeft || (m_isDestructive && IsOverlapped(frame)))
    {
        HandAsNoise(*frame.signal, leftNs);
        return;
    }
    Ptr<tdma::FrameSignal> rest =
        MakeFrame(static_cast<tdma::FrameSignal&>(*frame.signal), leftNs, 1);
    m_phy->StartRx(rest);
    if (m_isDestructive)
    {
        Simulator::Schedule(NanoSeconds(leftNs - 1), [self = Ptr<TdmaReceiver>(this), frame, rest] {
            if (self->IsOverlapped(frame))
            {
                Spoil(*rest->psd);
            }
        });
    }
}

} // namespace ns3
