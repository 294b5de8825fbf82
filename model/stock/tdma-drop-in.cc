// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-drop-in.h"

#include "tdma-script-watch.h"

#include "ns3/log.h"
#include "ns3/tdma-notice.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaDropIn");

TdmaDropIn::TdmaDropIn(TdmaStation& station, std::function<TdmaAccess&()> access)
    : m_station(station),
      m_access(std::move(access))
{
}

void
TdmaDropIn::Start()
{
    const TdmaMacSettings& settings = m_station.settings;
    m_hasStarted = true;
    if (settings.data.useAcks == true && !settings.UsesAcks())
    {
        TdmaNotice("the SlotDuration leaves no room for ACKs, so none are sent");
    }
    FindStockPeers();
    // A node that starts late, in a network with upkeep, has neighbours that sleep.
    m_contendsInSetUp = settings.ownSlot.upkeepInterval.IsZero() || Simulator::Now().IsZero();

    TdmaScriptWatch::Member member;
    member.phy = m_station.radio.GetPhy();
    member.panId = [this] { return m_station.panId; };
    member.isIdle = [this] {
        TdmaState state = m_station.GetState();
        return m_station.data.GetQueueLength() == 0 &&
               (state == TdmaState::READY || state == TdmaState::FAILED || !m_station.isPowered ||
                m_access().GetTraits().joins);
    };
    member.park = [this] { m_access().Park(); };
    member.resume = [this] { m_access().Resume(); };
    member.adapt = [this](const std::string& reason) { AdaptToChanges(reason); };
    TdmaScriptWatch::Get().Add(member);
    m_station.radio.SetListening(TdmaRadio::ALWAYS, m_staysAwake);
}

void
TdmaDropIn::FindStockPeers()
{
    TdmaAccessTraits traits = m_access().GetTraits();
    for (const auto& stock : TdmaScriptWatch::FindStock(m_station.radio.GetPhy()->GetChannel()))
    {
        if (stock->GetMac()->GetPanId() == m_station.panId && !traits.joins)
        {
            NS_ABORT_MSG_IF(stock->GetMac()->GetShortAddress() == m_station.address,
                            "TdmaMac: a stock device in this PAN also has the address "
                                << TdmaAddressToString(m_station.address)
                                << ". Install the stock devices before TdmaHelper associates its "
                                   "own, or set the addresses.");
            NS_ABORT_MSG_IF(!traits.hasCells && m_station.settings.GetRfChannels() > 1,
                            "TdmaMac: a stock device in this PAN cannot follow devices that hop. "
                            "Set RfChannels to 1, or give it another PAN.");
            TdmaNotice("stock devices share the PAN, so the TDMA devices never sleep, and contend "
                       "to reach them");
            m_hasStockPeers = m_staysAwake = traits.hasSetUp && !traits.hasCells;
        }
    }
}

bool
TdmaDropIn::HasStockPeers() const
{
    return m_hasStockPeers;
}

void
TdmaDropIn::AdaptToChanges(const std::string& reason)
{
    Time& upkeepInterval = m_station.settings.ownSlot.upkeepInterval;
    TdmaAccess& access = m_access();
    if (!upkeepInterval.IsZero() || !access.GetTraits().hasSetUp ||
        m_station.GetState() == TdmaState::FAILED)
    {
        return;
    }
    upkeepInterval = MicroSeconds(uint64_t{TDMA_USUAL_UPKEEP_US});
    if (std::string error = access.GetConfigurationError(); !error.empty())
    {
        upkeepInterval = Time();
        TdmaNotice("the network changes, and the schedule cannot follow it: ", error);
        return;
    }
    NS_LOG_INFO(m_station.address << " turns upkeep on, since " << reason);
    TdmaNotice("upkeep is turned on, and the radios stay awake; set UpkeepInterval to let them "
               "sleep. The cause: ",
               reason);
    m_staysAwake = true;
    m_station.radio.SetListening(TdmaRadio::ALWAYS, m_station.isPowered);
    if (m_station.GetState() != TdmaState::OFF)
    {
        access.Stop();
        access.Start(true);
    }
}

void
TdmaDropIn::Widen(const tdma_timetable& timetable, std::vector<tdma_neighbor>& neighbors)
{
    // A broadcast is sent several times, since the set-up's frames destroy many. With stock peers
    // it is sent once, because a stock device would pass every copy up.
    constexpr uint8_t COPIES = 5;
    bool hasSlots = timetable.access == TDMA_ACCESS_DATA;
    m_contendsInSetUp &= !hasSlots;
    m_station.data.AllowContention(m_hasStockPeers                     ? 1
                                   : m_staysAwake || m_contendsInSetUp ? COPIES
                                                                       : 0,
                                   timetable.access == TDMA_ACCESS_CONTROL);

    // A neighbour that is too weak for a link can often still be reached, though unprotected.
    bool triesAll = hasSlots && !m_station.orders.receivers &&
                    !m_station.settings.ownSlot.localFrames && timetable.broadcast_slots == 0;
    for (tdma_neighbor& neighbor : neighbors)
    {
        if (triesAll && !neighbor.carries_data && !m_staysAwake)
        {
            neighbor.is_receiver = neighbor.is_sender = true;
            neighbor.period = timetable.frame;
        }
    }
}

void
TdmaDropIn::NoteDrop(const TdmaTxItem& item, TdmaDropReason reason) const
{
    if (!m_station.settings.node.isDropIn)
    {
        return;
    }
    if (reason == TdmaDropReason::NOT_A_RECEIVER)
    {
        TdmaNotice("packets are dropped that are for a node out of reach, or for no receiver; "
                   "MacTxDrop has them all. The first: ",
                   TdmaAddressToString(m_station.address) + " to " +
                       TdmaAddressToString(item.destination));
    }
    else if (reason == TdmaDropReason::QUEUE_FULL)
    {
        TdmaNotice(std::string("packets are dropped at a full queue; MacTxDrop has them all. ") +
                       (m_access().GetTraits().ownsSlots && !m_access().GetTraits().hasCells
                            ? "Without Cells a node sends one packet a slotframe. "
                            : "") +
                       "The first: at ",
                   TdmaAddressToString(m_station.address));
    }
    else if (reason == TdmaDropReason::NOT_JOINED)
    {
        TdmaNotice("packets are dropped at TSCH nodes that have not joined, which takes minutes; "
                   "see StartJoined, TschBeaconPeriod and TdmaHelper::SetSink");
    }
    else if (reason == TdmaDropReason::TOO_LARGE)
    {
        TdmaNotice("packets are dropped that are larger than MaxPayload; MacTxDrop has them all");
    }
}

void
TdmaDropIn::End()
{
    if (m_hasStarted && m_station.isPowered && !m_station.GetFirstReady() &&
        m_station.GetState() != TdmaState::FAILED)
    {
        TdmaNotice(m_access().GetTraits().joins
                       ? "the run ended before every TSCH node had joined; one must be the Sink"
                       : "the run ended before every node had a slot, so its figures are not those "
                         "of TDMA");
    }
    TdmaScriptWatch::Get().Remove(m_station.radio.GetPhy());
}

} // namespace ns3
