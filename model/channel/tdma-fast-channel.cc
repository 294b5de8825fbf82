// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-fast-channel.h"

#include "tdma/timing.h"

#include "ns3/antenna-model.h"
#include "ns3/double.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/packet-burst.h"
#include "ns3/simulator.h"
#include "ns3/tdma-trace.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{
namespace
{

/// At least this share of a frame's nominal power is in its own channel.
constexpr double LEAST_IN_CHANNEL = 0.98;
/// A frame with less chance than this against noise alone is taken as lost.
constexpr double HOPELESS = 1e-5;
const char* const MIXED =
    "TdmaFastChannel: with ns3::TdmaMac::BypassPhy, every device on the channel must have it";
const char* const UNBOUNDED = "TdmaFastChannel: ns3::TdmaMac::BypassPhy cannot go with the models "
                              "and antennas that it now has";

int64_t
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TdmaFastChannel);

TypeId
TdmaFastChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaFastChannel")
            .SetParent<SingleModelSpectrumChannel>()
            .SetGroupName("LrWpanTdma")
            .AddConstructor<TdmaFastChannel>()
            .AddAttribute(
                "AdjacentRejection",
                "How much weaker a radio feels a frame on the next channel (dB), as interference. "
                "The AT86RF231 has 32. With 0 it feels none, as on ns-3's own channels.",
                DoubleValue(0),
                MakeDoubleAccessor(&TdmaFastChannel::m_adjacentRejectionDb),
                MakeDoubleChecker<double>(0, 200));
    return tid;
}

TdmaFastChannel::TdmaFastChannel()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

void
TdmaFastChannel::DoDispose()
{
    m_radios.clear();
    m_places.clear();
    m_foreign = {};
    m_map.reset();
    // The base class hides its DoDispose, so its list of PHYs goes with the object.
    SpectrumChannel::DoDispose(); // NOLINT(bugprone-parent-virtual-call)
}

int64_t
TdmaFastChannel::AssignOwnStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

uint32_t
TdmaFastChannel::GetPlace(const Ptr<SpectrumPhy>& phy)
{
    // The channel applies a TdmaReceiver's rules itself, and so deals with the PHY behind it.
    if (auto standIn = DynamicCast<tdma::PhyStandIn>(phy))
    {
        return GetPlace(standIn->GetPhy());
    }
    auto [entry, isNew] = m_places.emplace(PeekPointer(phy), m_radios.size());
    uint32_t place = entry->second;
    if (isNew)
    {
        Radio& radio = m_radios.emplace_back();
        radio.spectrumPhy = phy;
        radio.phy = DynamicCast<tdma::Phy>(phy);
        if (radio.phy)
        {
            // Taken for listening until it says otherwise: the PHY turns down what it cannot take.
            radio.state = tdma::PHY_RX_ON;
            m_assessing.insert(place);
            TdmaConnect<Time, tdma::PhyStatus, tdma::PhyStatus>(
                phy,
                "TrxState",
                [this, place](const Time&, tdma::PhyStatus, tdma::PhyStatus state) {
                    OnState(place, state);
                });
        }
        m_needsIndex = true;
    }
    return place;
}

void
TdmaFastChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    Radio& radio = m_radios[GetPlace(phy)];
    radio.phy ? SingleModelSpectrumChannel::AddRx(phy) : m_foreign.Add(phy);
    radio.isAttached = true;
    m_needsIndex = true;
}

void
TdmaFastChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    Radio& radio = m_radios[GetPlace(phy)];
    radio.phy ? tdma::ChannelBase::RemoveRx(phy) : m_foreign.Remove(phy);
    radio.isAttached = false;
    m_needsIndex = true;
}

std::size_t
TdmaFastChannel::GetNDevices() const
{
    return SingleModelSpectrumChannel::GetNDevices() + m_foreign.GetPhys().size();
}

Ptr<NetDevice>
TdmaFastChannel::GetDevice(std::size_t i) const
{
    std::size_t own = SingleModelSpectrumChannel::GetNDevices();
    return i < own ? SingleModelSpectrumChannel::GetDevice(i)
                   : m_foreign.GetPhys().at(i - own)->GetDevice();
}

void
TdmaFastChannel::SetAssessing(const Ptr<SpectrumPhy>& phy, bool mayAssess)
{
    uint32_t place = GetPlace(phy);
    if (!mayAssess)
    {
        m_assessing.erase(place);
    }
    else if (m_assessing.insert(place).second && m_hasForeignSignals)
    {
        Simulator::ScheduleNow([this, place] { ShowIfBusy(place); });
    }
}

bool
TdmaFastChannel::HasCarriedForeignSignals() const
{
    return m_hasForeignSignals;
}

void
TdmaFastChannel::TakeOverCca(const Ptr<SpectrumPhy>& phy, bool sparesDoomed)
{
    Radio& radio = m_radios[GetPlace(phy)];
    // Such a MAC starts with its radio off.
    radio.state = std::exchange(radio.asksForCca, true) ? radio.state : tdma::PHY_OFF;
    radio.sparesDoomed = sparesDoomed;
    SetAssessing(phy, false);
}

void
TdmaFastChannel::SetWeakestWanted(const Ptr<SpectrumPhy>& phy, double dbm)
{
    m_radios[GetPlace(phy)].wantedWatts = std::pow(10, dbm / 10) / 1000;
}

bool
TdmaFastChannel::IsBusy(const Ptr<SpectrumPhy>& phy)
{
    uint32_t place = GetPlace(phy);
    return m_radios[place].doomedUntil > NowNs() || IsLoud(place);
}

std::optional<double>
TdmaFastChannel::GetWatts(const Ptr<SpectrumPhy>& phy)
{
    uint32_t place = GetPlace(phy);
    return m_map && !m_needsIndex ? std::optional(GetInterference(place, nullptr, 0).now)
                                  : std::nullopt;
}

void
TdmaFastChannel::AskForNotice(const Ptr<SpectrumPhy>& phy,
                              std::function<void(uint8_t channel)> hear)
{
    m_radios[GetPlace(phy)].hear = std::move(hear);
    m_hasSleepers = true;
}

void
TdmaFastChannel::GiveNotice(const Ptr<SpectrumPhy>& phy, double powerDbm)
{
    uint32_t source = GetPlace(phy);
    uint8_t channel = tdma::GetChannelNumber(m_radios[source].phy);
    auto tell = [&](uint32_t place) {
        if (m_radios[place].hear && m_radios[place].state != tdma::PHY_BUSY_RX)
        {
            m_radios[place].hear(channel);
        }
    };
    // A louder frame than any before reaches beyond the known links.
    const auto* links = m_map && !m_needsIndex &&
                                std::pow(10, powerDbm / 10 - 3) * LEAST_IN_CHANNEL <= m_loudestWatts
                            ? m_map->GetKnownLinks(source)
                            : nullptr;
    if (links)
    {
        std::for_each(links->begin(), links->end(), [&](const auto& link) { tell(link.place); });
        return;
    }
    for (uint32_t place = 0; place < m_radios.size(); place++)
    {
        tell(place);
    }
}

bool
TdmaFastChannel::IsLoud(uint32_t place)
{
    return m_map && !m_needsIndex &&
           GetInterference(place, nullptr, 0).now >=
               TdmaReception::BUSY_OVER_NOISE * m_radios[place].noiseWatts;
}

void
TdmaFastChannel::Refresh()
{
    m_needsIndex = true;
}

bool
TdmaFastChannel::IsExact() const
{
    return m_exact;
}

bool
TdmaFastChannel::CanBound() const
{
    auto isPlain = [](const Radio& radio) {
        return radio.spectrumPhy->GetMobility() && !tdma::HasAntenna(radio.spectrumPhy);
    };
    return TdmaSignalMap::Suits(m_propagationLoss) && !m_spectrumPropagationLoss &&
           (!m_propagationDelay ||
            DynamicCast<ConstantSpeedPropagationDelayModel>(m_propagationDelay)) &&
           std::all_of(m_radios.begin(), m_radios.end(), isPlain);
}

void
TdmaFastChannel::Index()
{
    m_needsIndex = false;
    m_exact = !CanBound();
    if (m_exact)
    {
        m_map.reset();
        return;
    }
    if (m_bareAir)
    {
        NS_ABORT_MSG_UNLESS(m_foreign.GetPhys().empty(), MIXED);
        m_bareAir->SetPlaceCount(m_radios.size());
    }
    std::vector<Ptr<MobilityModel>> places;
    double leastNoise = 1;
    for (uint32_t i = 0; i < m_radios.size(); i++)
    {
        Radio& radio = m_radios[i];
        Ptr<NetDevice> device = radio.spectrumPhy->GetDevice();
        radio.context = device && device->GetNode() ? device->GetNode()->GetId()
                                                    : uint32_t{Simulator::NO_CONTEXT};
        if (radio.followed != places.emplace_back(radio.spectrumPhy->GetMobility()))
        {
            radio.followed = places.back();
            TdmaConnect<Ptr<const MobilityModel>>(radio.followed,
                                                  "CourseChange",
                                                  [this, i](const Ptr<const MobilityModel>&) {
                                                      if (m_map)
                                                      {
                                                          m_map->OnCourseChange(i);
                                                      }
                                                  });
        }
        if (radio.phy)
        {
            radio.noiseWatts = tdma::GetWatts(radio.phy->GetNoisePowerSpectralDensity(),
                                              tdma::GetChannelNumber(radio.phy));
            radio.rules = TdmaReceiverRules::Of(radio.phy);
            if (m_bareAir)
            {
                NS_ABORT_MSG_IF(radio.isAttached && !m_bareAir->HasJoined(i), MIXED);
                m_bareAir->Refresh(i, radio.phy);
            }
            radio.hasErrors = bool(radio.phy->GetErrorModel());
            leastNoise = std::min(leastNoise, radio.noiseWatts);
        }
    }
    if (!m_map)
    {
        m_map.emplace();
    }
    auto delay = DynamicCast<ConstantSpeedPropagationDelayModel>(m_propagationDelay);
    m_map->Index({m_propagationLoss,
                  m_maxLossDb,
                  delay ? 1e9 / delay->GetSpeed() : 0,
                  m_adjacentRejectionDb > 0 ? std::pow(10, -m_adjacentRejectionDb / 10) : 0},
                 places,
                 TdmaReception::LOCK_SINR * leastNoise / std::max(m_loudestWatts, leastNoise));
}

void
TdmaFastChannel::Prepare(double watts)
{
    int64_t now = NowNs();
    m_needsIndex |= watts > m_loudestWatts;
    m_loudestWatts = std::max(m_loudestWatts, watts);
    if (m_map)
    {
        m_map->Watch(now);
    }
    if (m_needsIndex || (m_map && m_map->IsStale(now)))
    {
        Index();
    }
}

std::optional<TdmaFastChannel::Bypass>
TdmaFastChannel::BypassPhy(const Ptr<tdma::Phy>& phy, TdmaBareAir::Radio* radio)
{
    if (!m_bareAir && !CanBound())
    {
        return std::nullopt;
    }
    if (!m_bareAir)
    {
        m_bareAir.emplace(
            [this](double watts) -> TdmaSignalMap& {
                Prepare(watts);
                NS_ABORT_MSG_UNLESS(m_map, UNBOUNDED);
                return *m_map;
            },
            m_reception,
            m_random);
    }
    uint32_t place = GetPlace(phy);
    m_assessing.erase(place);
    m_bareAir->Join(place, phy, radio);
    return Bypass{&*m_bareAir, place};
}

void
TdmaFastChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    auto frame = Create<Frame>();
    TdmaForeignSpectrum::Converted inBand = m_foreign.Convert(params);
    frame->params = inBand.params;
    frame->watts = inBand.watts;
    frame->source = GetPlace(params->txPhy);
    frame->start = NowNs();
    frame->end = frame->start + params->duration.GetNanoSeconds();
    const auto* loudest = std::max_element(frame->watts.begin(), frame->watts.end());
    bool isFrame = dynamic_cast<tdma::FrameSignal*>(PeekPointer(params)) != nullptr;
    if (isFrame)
    {
        frame->channel =
            static_cast<uint8_t>(TdmaSignalMap::FIRST_CHANNEL + (loudest - frame->watts.begin()));
        NS_ABORT_MSG_IF(m_bareAir, MIXED);
        NS_ABORT_MSG_IF(m_hasSleepers && !m_radios[frame->source].hear,
                        "TdmaFastChannel: with ns3::TdmaMac::SkipIdleSlots, every device on the "
                        "channel must have it");
    }
    m_hasForeignSignals |= !isFrame && *loudest > 0;
    Prepare(isFrame ? *loudest : 0);
    if (m_exact)
    {
        NS_ABORT_MSG_IF(m_bareAir, UNBOUNDED);
        SingleModelSpectrumChannel::StartTx(inBand.params);
    }
    else
    {
        m_txSigParamsTrace(params);
        m_map->Add(frame);
        isFrame ? SpreadFrame(frame) : SpreadForeign(*frame);
    }
    if (!m_foreign.GetPhys().empty())
    {
        m_foreign.Deliver(
            params,
            {m_propagationLoss, m_spectrumPropagationLoss, m_propagationDelay, m_maxLossDb});
    }
}

void
TdmaFastChannel::SpreadForeign(const Signal& signal)
{
    if (m_bareAir)
    {
        m_bareAir->UseMap(*m_map);
    }
    for (uint32_t place : m_assessing)
    {
        const Radio& radio = m_radios[place];
        if (radio.state == tdma::PHY_RX_ON && radio.isAttached &&
            signal.watts[tdma::GetChannelNumber(radio.phy) - TdmaSignalMap::FIRST_CHANNEL] > 0)
        {
            Simulator::ScheduleWithContext(radio.context,
                                           NanoSeconds(m_map->GetDelay(signal.source, place)),
                                           [this, place] { ShowIfBusy(place); });
        }
    }
}

void
TdmaFastChannel::SpreadFrame(const Ptr<Frame>& frame)
{
    auto listens = [this, &frame](uint32_t place) {
        const Radio& radio = m_radios[place];
        return radio.state == tdma::PHY_RX_ON && radio.isAttached &&
               radio.doomedUntil <= frame->start &&
               frame->watts[tdma::GetChannelNumber(radio.phy) - TdmaSignalMap::FIRST_CHANNEL] > 0;
    };
    m_map->GetLinks(*frame, listens, m_links);
    for (auto [place, gain] : m_links)
    {
        int64_t delay = m_map->GetDelay(frame->source, place);
        int64_t preamble = m_radios[place].rules.lockDelayNs;
        Simulator::ScheduleWithContext(
            m_radios[place].context,
            NanoSeconds(delay + preamble),
            [this, frame, place = place, gain = gain] { Arrive(frame, place, gain); });
        if (preamble > 0 && !m_radios[place].asksForCca)
        {
            Simulator::ScheduleWithContext(m_radios[place].context,
                                           NanoSeconds(delay),
                                           [this, place = place] { ShowIfBusy(place); });
        }
    }
    if (!m_links.empty())
    {
        // Just before the nearest PHY can come to the frame's end.
        Simulator::Schedule(Max(frame->params->duration - NanoSeconds(1), Time()), [this, frame] {
            for (uint32_t place : frame->receivers)
            {
                Judge(*frame, place);
            }
        });
    }
}

TdmaFastChannel::Interference
TdmaFastChannel::GetInterference(uint32_t place, const Signal* except, int64_t end)
{
    int64_t now = NowNs();
    uint8_t channel = tdma::GetChannelNumber(m_radios[place].phy);
    Interference watts{m_map->GetFarWatts(place, channel, now), 0};
    bool isOlder = true;
    const auto& arrivals = m_map->GetArrivals(place, channel, now);
    double excess = TdmaSignalMap::FindExcess(arrivals, except);
    for (const auto& arrival : arrivals)
    {
        double felt = except ? arrival.Against(excess) : arrival.watts;
        // Of two that arrive at the same moment, the one sent first is there first.
        isOlder &= arrival.signal != except;
        bool isThere =
            arrival.start < now || (arrival.start == now && (isOlder || !arrival.isFrame));
        watts.now += isThere && arrival.signal != except ? felt : 0;
        bool covers =
            arrival.end >= end && static_cast<double>(arrival.start - now) < TdmaReception::BIT_NS;
        watts.throughout += covers && arrival.signal != except ? felt : 0;
    }
    return watts;
}

void
TdmaFastChannel::Arrive(const Ptr<Frame>& frame, uint32_t place, double gain)
{
    Radio& radio = m_radios[place];
    if (!m_map || radio.state != tdma::PHY_RX_ON || radio.doomedUntil > NowNs() || radio.isOffered)
    {
        return;
    }
    int64_t duration = GetLocked(*frame, radio);
    int64_t end = NowNs() + duration;
    double watts =
        gain * frame->watts[tdma::GetChannelNumber(radio.phy) - TdmaSignalMap::FIRST_CHANNEL];
    Interference others = GetInterference(place, PeekPointer(frame), end);
    if (watts > TdmaReception::LOCK_SINR * (radio.noiseWatts + others.now) &&
        !IsPassedOver(*frame, place, watts))
    {
        // Where gains vary, a weak frame can come from a neighbour.
        if (radio.sparesDoomed && watts < radio.wantedWatts && m_map->IsSteady())
        {
            radio.doomedUntil = end;
            return;
        }
        // The PHY will itself lose the frame to what it holds, so the draw is among its survivors.
        double known = radio.noiseWatts;
        for (const Held& held : radio.held)
        {
            known += held.end >= end ? held.watts : 0;
        }
        double alone = m_reception.GetSuccess(watts / known, duration);
        double draw = radio.hasErrors ? alone * m_random->GetValue() : -1;
        if (radio.sparesDoomed && radio.hasErrors &&
            (alone < HOPELESS ||
             m_reception.GetSuccess(watts / (radio.noiseWatts + others.throughout), duration) <=
                 draw))
        {
            radio.doomedUntil = end;
            return;
        }
        Offer(frame, place, gain, watts, draw);
    }
    else
    {
        ShowIfBusy(place);
    }
}

int64_t
TdmaFastChannel::GetLocked(const Frame& frame, const Radio& radio)
{
    return frame.end - frame.start - radio.rules.lockDelayNs;
}

bool
TdmaFastChannel::IsPassedOver(const Frame& frame, uint32_t place, double watts)
{
    const Radio& radio = m_radios[place];
    if (!radio.rules.isOwn)
    {
        return false;
    }
    int64_t start = NowNs() - radio.rules.lockDelayNs;
    const auto& arrivals = m_map->GetArrivals(place, tdma::GetChannelNumber(radio.phy), start);
    double excess = TdmaSignalMap::FindExcess(arrivals, &frame);
    return std::any_of(arrivals.begin(), arrivals.end(), [&](const TdmaSignalMap::Arrival& other) {
        return other.signal != &frame &&
               (radio.rules.isDestructive ||
                (other.isFrame &&
                 radio.rules.GivesWay(watts, other.Against(excess), other.start - start)));
    });
}

void
TdmaFastChannel::ShowIfBusy(uint32_t place)
{
    if (!m_radios[place].asksForCca && IsLoud(place))
    {
        ShowBusy(place);
    }
}

void
TdmaFastChannel::Offer(const Ptr<Frame>& frame,
                       uint32_t place,
                       double gain,
                       double watts,
                       double draw)
{
    auto copy = TdmaReceiver::MakeFrame(static_cast<tdma::FrameSignal&>(*frame->params),
                                        GetLocked(*frame, m_radios[place]),
                                        gain);

    m_radios[place].phy->StartRx(copy);
    if (tdma::PREAMBLE_NS == 0)
    {
        FollowOffer(frame, place, copy->psd, watts, draw);
        return;
    }
    // The preamble is over, but such a PHY still decides in an event of its own.
    m_radios[place].isOffered = true;
    Simulator::ScheduleNow([this, frame, place, psd = copy->psd, watts, draw] {
        m_radios[place].isOffered = false;
        FollowOffer(frame, place, psd, watts, draw);
    });
}

void
TdmaFastChannel::FollowOffer(const Ptr<Frame>& frame,
                             uint32_t place,
                             const Ptr<SpectrumValue>& psd,
                             double watts,
                             double draw)
{
    Radio& radio = m_radios[place];
    if (radio.state != tdma::PHY_BUSY_RX)
    {
        Hold(radio, {PeekPointer(frame), watts, NowNs() + GetLocked(*frame, radio)});
        ShowIfBusy(place);
        return;
    }
    radio.signal = PeekPointer(frame);
    radio.psd = psd;
    radio.watts = watts;
    radio.draw = draw;
    radio.end = NowNs() + GetLocked(*frame, radio);
    frame->receivers.push_back(place);
}

void
TdmaFastChannel::Hold(Radio& radio, const Held& signal)
{
    auto isOver = [now = NowNs()](const Held& held) { return held.end <= now; };
    radio.held.erase(std::remove_if(radio.held.begin(), radio.held.end(), isOver),
                     radio.held.end());
    radio.held.push_back(signal);
}

void
TdmaFastChannel::OnState(uint32_t place, tdma::PhyStatus state)
{
    if (place >= m_radios.size())
    {
        return;
    }
    Radio& radio = m_radios[place];
    radio.state = state;
    radio.doomedUntil = 0;
    if (radio.signal && radio.end > NowNs())
    {
        // The PHY keeps a frame that it abandons, as interference.
        Hold(radio, {radio.signal, radio.watts, radio.end});
    }
    radio.signal = nullptr;
    radio.psd = nullptr;
    if (state == tdma::PHY_RX_ON && radio.isAttached && !radio.asksForCca && IsLoud(place))
    {
        // The PHY tells of a state before it has entered it.
        Simulator::ScheduleNow([this, place] { ShowBusy(place); });
    }
}

void
TdmaFastChannel::ShowBusy(uint32_t place)
{
    Radio& radio = m_radios[place];
    if (!m_map || radio.state != tdma::PHY_RX_ON || radio.isOffered)
    {
        return;
    }
    int64_t now = NowNs();
    uint8_t channel = tdma::GetChannelNumber(radio.phy);
    for (const auto& arrival : m_map->GetArrivals(place, channel, now))
    {
        auto isIt = [&](const Held& held) {
            return held.signal == arrival.signal && held.end > now;
        };
        double sentWatts = arrival.signal->watts[channel - TdmaSignalMap::FIRST_CHANNEL];
        if (arrival.start > now || arrival.watts < radio.noiseWatts / 2 || sentWatts == 0 ||
            std::any_of(radio.held.begin(), radio.held.end(), isIt))
        {
            continue;
        }
        auto noise = Create<SpectrumSignalParameters>();
        // A frame whose preamble is still on the air may yet be offered, and must not count twice.
        int64_t decision = arrival.start + (arrival.isFrame ? radio.rules.lockDelayNs : 0);
        int64_t end = now < decision ? std::min(decision, arrival.end) : arrival.end;
        noise->duration = NanoSeconds(end - now);
        noise->psd = arrival.signal->params->psd->Copy();
        *noise->psd *= arrival.watts / sentWatts;
        Hold(radio, {arrival.signal, arrival.watts, end});
        radio.phy->StartRx(noise);
    }
}

void
TdmaFastChannel::Judge(const Frame& frame, uint32_t place)
{
    Radio& radio = m_radios[place];
    if (!m_map || radio.signal != &frame)
    {
        return;
    }
    TdmaLock lock{&frame,
                  place,
                  tdma::GetChannelNumber(radio.phy),
                  radio.watts,
                  radio.noiseWatts,
                  radio.end - GetLocked(frame, radio),
                  radio.end};
    if (m_reception.GetChance(*m_map, radio.rules, lock, NowNs()) <= radio.draw)
    {
        TdmaReceiver::Spoil(*radio.psd);
    }
}

} // namespace ns3
