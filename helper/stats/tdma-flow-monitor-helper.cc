// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-flow-monitor-helper.h"

#include "ns3/tdma-flow-tag.h"

#include "ns3/simulator.h"
#include "ns3/tdma-device-view.h"
#include "ns3/tdma-frame.h"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace ns3
{

class TdmaFlowMonitorHelper::Monitor
{
  public:
    void OnQueued(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        BeginJourney(mac, item);
        m_waiting[PeekPointer(item.packet)] = {&mac, item, std::nullopt, CountOffer(mac, item)};
    }

    /// Whom a packet is for is known for sure only as it leaves, so this count is then taken back.
    void CountWaiting()
    {
        for (auto& [packet, waiting] : m_waiting)
        {
            if (!waiting.counted)
            {
                waiting.counted = CountUnsent(*waiting.mac, waiting.item).missing;
            }
        }
    }

    /// What gave the audience may be gone by now, and the other devices are about to go.
    void Close()
    {
        audience = nullptr;
        CountWaiting();
        m_waiting.clear();
    }

    void BeginJourney(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        TdmaFlowTag tag;
        if (item.packet->PeekPacketTag(tag) && m_journeys.count(item.packet->GetUid()) == 0 &&
            m_strays.count(item.packet->GetUid()) == 0)
        {
            TdmaFlowStats& stats =
                item.queued < start
                    ? m_uncounted
                    : flows[{TdmaFlowId::END_TO_END, mac.GetAddress(), tag.GetDestination()}];
            m_senders.insert(mac.GetAddress());
            stats.AddSent(item.queued, item.packet->GetSize());
            m_journeys[item.packet->GetUid()] = {&stats, tag.GetDestination(), item.queued, 0};
        }
    }

    void OnSending(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        std::vector<Mac16Address> offeredTo = EndWait(mac, item);
        Hop& hop = m_hops[GetKey(mac.GetAddress(), item.packet->GetUid())] = BeginHop(mac, item);
        hop.offeredTo = std::move(offeredTo);
        for (const auto& receiver : hop.missing)
        {
            receiver.second->airPackets++;
        }
        auto journey = m_journeys.find(item.packet->GetUid());
        if (journey != m_journeys.end() && journey->second.hops == 0)
        {
            journey->second.stats->airPackets++;
        }
    }

    void OnReceived(const TdmaDeviceView& mac, const Ptr<const Packet>& packet, Mac16Address source)
    {
        TdmaFlowTag tag;
        if (packet->PeekPacketTag(tag) && m_journeys.count(packet->GetUid()) == 0 &&
            m_senders.count(source) > 0)
        {
            m_strays.insert(packet->GetUid());
        }
        auto hop = m_hops.find(GetKey(source, packet->GetUid()));
        if (hop == m_hops.end())
        {
            return;
        }
        auto& missing = hop->second.missing;
        auto receiver = std::find_if(missing.begin(),
                                     missing.end(),
                                     [own = TdmaAddressToInt(mac.GetAddress())](
                                         const Receiver& other) { return other.first == own; });
        if (receiver == missing.end())
        {
            return;
        }
        receiver->second->AddReceived(hop->second.item.queued, Simulator::Now(), packet->GetSize());
        TellDelay(TdmaFlowId::ONE_HOP, hop->second.item.queued);
        missing.erase(receiver);
        const auto& offeredTo = hop->second.offeredTo;
        offer.arrived += std::count(offeredTo.begin(), offeredTo.end(), mac.GetAddress());
        hop->second.arrived = true;

        auto found = m_journeys.find(packet->GetUid());
        if (found == m_journeys.end())
        {
            return;
        }
        Journey& journey = found->second;
        if (journey.destination != mac.GetAddress())
        {
            journey.hops = hop->second.hopsBefore + 1;
            return;
        }
        journey.stats->AddReceived(journey.start, Simulator::Now(), packet->GetSize());
        TellDelay(TdmaFlowId::END_TO_END, journey.start);
        journey.stats->timesForwarded += hop->second.hopsBefore;
        m_journeys.erase(found);
    }

    /// The sender is done with a packet. Whoever has not got it by now has lost it for \p reason.
    void OnFinished(const TdmaDeviceView& mac, const TdmaTxItem& item, TdmaDropReason reason)
    {
        Hop hop;
        auto onAir = m_hops.find(GetKey(mac.GetAddress(), item.packet->GetUid()));
        if (onAir != m_hops.end() && onAir->second.item.packet == item.packet)
        {
            hop = std::move(m_hops.extract(onAir).mapped());
        }
        else
        {
            EndWait(mac, item);
            BeginJourney(mac, item);
            hop = CountUnsent(mac, item);
        }
        oneHopLosses += hop.missing.size();
        if (hopLossSink && !hop.missing.empty())
        {
            hopLossSink(item.packet, mac.GetAddress(), reason);
        }
        for (const auto& receiver : hop.missing)
        {
            Lose(*receiver.second, TdmaFlowId::ONE_HOP, mac, item, reason);
        }
        auto journey = m_journeys.find(item.packet->GetUid());
        if (journey != m_journeys.end() && !hop.arrived)
        {
            Lose(*journey->second.stats, TdmaFlowId::END_TO_END, mac, item, reason);
            m_journeys.erase(journey);
        }
    }

    TdmaFlows flows;
    Time start;
    Audience audience;
    std::function<void(TdmaFlowId::Scope scope, const Time& delay)> delaySink;
    LossSink lossSink;
    HopLossSink hopLossSink;
    uint64_t oneHopLosses{0};
    Offer offer;
    std::set<const TdmaDeviceView*> installed;

  private:
    using Receiver = std::pair<uint16_t, TdmaFlowStats*>;

    /// A packet that has left a sender's queue.
    struct Hop
    {
        TdmaTxItem item;
        std::vector<Receiver> missing;
        std::vector<Mac16Address> offeredTo;
        uint32_t hopsBefore{0};
        bool arrived{false};
    };

    /// A tagged packet between its first queue and its destination.
    struct Journey
    {
        TdmaFlowStats* stats;
        Mac16Address destination;
        Time start;
        uint32_t hops;
    };

    /// A packet in a sender's queue.
    struct Waiting
    {
        const TdmaDeviceView* mac;
        TdmaTxItem item;
        std::optional<std::vector<Receiver>> counted;
        std::vector<Mac16Address> offeredTo;
    };

    void TellDelay(TdmaFlowId::Scope scope, const Time& since) const
    {
        if (delaySink && since >= start)
        {
            delaySink(scope, Simulator::Now() - since);
        }
    }

    void Lose(TdmaFlowStats& stats,
              TdmaFlowId::Scope scope,
              const TdmaDeviceView& mac,
              const TdmaTxItem& item,
              TdmaDropReason reason) const
    {
        stats.AddLost(reason, item.packet->GetSize());
        if (lossSink && &stats != &m_uncounted)
        {
            lossSink(scope, mac.GetAddress(), reason);
        }
    }

    std::vector<Mac16Address> CountOffer(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        std::vector<Mac16Address> receivers = audience && item.queued >= start
                                                  ? GetReceivers(mac, item)
                                                  : std::vector<Mac16Address>();
        offer.offered += receivers.size();
        return receivers;
    }

    /// Returns whom the packet was offered to.
    std::vector<Mac16Address> EndWait(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        auto entry = m_waiting.extract(PeekPointer(item.packet));
        if (entry.empty())
        {
            return CountOffer(mac, item);
        }
        for (const Receiver& receiver : entry.mapped().counted.value_or(std::vector<Receiver>()))
        {
            receiver.second->txPackets--;
            receiver.second->txBytes -= item.packet->GetSize();
        }
        return std::move(entry.mapped().offeredTo);
    }

    /// One that has no receivers counts for its destination, or it would leave no trace.
    Hop CountUnsent(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        Hop hop = BeginHop(mac, item);
        if (hop.missing.empty())
        {
            hop.missing.push_back(Count(mac, item, item.destination));
        }
        return hop;
    }

    static uint64_t GetKey(Mac16Address sender, uint64_t other)
    {
        return other << 16 | TdmaAddressToInt(sender);
    }

    Receiver Count(const TdmaDeviceView& mac, const TdmaTxItem& item, Mac16Address receiver)
    {
        if (item.queued < start)
        {
            return {TdmaAddressToInt(receiver), &m_uncounted};
        }
        std::vector<Receiver>& links = m_links[TdmaAddressToInt(mac.GetAddress())];
        auto link = std::lower_bound(
            links.begin(),
            links.end(),
            TdmaAddressToInt(receiver),
            [](const Receiver& one, uint16_t address) { return one.first < address; });
        if (link == links.end() || link->first != TdmaAddressToInt(receiver))
        {
            link = links.insert(link,
                                {TdmaAddressToInt(receiver),
                                 &flows[{TdmaFlowId::ONE_HOP, mac.GetAddress(), receiver}]});
        }
        link->second->AddSent(item.queued, item.packet->GetSize());
        return *link;
    }

    std::vector<Mac16Address> GetReceivers(const TdmaDeviceView& mac, const TdmaTxItem& item) const
    {
        if (!TdmaIsGroup(item.destination))
        {
            return {item.destination};
        }
        return audience ? audience(mac.GetAddress()) : mac.GetGroupReceivers();
    }

    Hop BeginHop(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        Hop hop;
        hop.item = item;
        std::vector<Mac16Address> receivers = GetReceivers(mac, item);
        hop.missing.reserve(receivers.size());
        for (Mac16Address receiver : receivers)
        {
            hop.missing.push_back(Count(mac, item, receiver));
        }
        auto journey = m_journeys.find(item.packet->GetUid());
        hop.hopsBefore = journey == m_journeys.end() ? 0 : journey->second.hops;
        return hop;
    }

    TdmaFlowStats m_uncounted;
    std::unordered_map<const Packet*, Waiting> m_waiting;
    std::unordered_map<uint64_t, Hop> m_hops;
    /// The one-hop flows again, by sender and in order, since a search of the ordered map is slow
    /// in a large network.
    std::unordered_map<uint16_t, std::vector<Receiver>> m_links;
    std::unordered_map<uint64_t, Journey> m_journeys;
    /// Copies that travel on after their journey has ended, and must not begin another.
    std::set<uint64_t> m_strays;
    std::set<Mac16Address> m_senders; ///< Of tagged packets.
};

TdmaFlowMonitorHelper::TdmaFlowMonitorHelper()
    : m_monitor(std::make_shared<Monitor>())
{
}

void
TdmaFlowMonitorHelper::Install(const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        // The view holds the listener, so the listener must not hold the view.
        TdmaDeviceView* view = PeekPointer(TdmaDeviceView::Find(devices.Get(i)));
        if (!view || !m_monitor->installed.insert(view).second)
        {
            continue;
        }
        auto monitor = m_monitor;
        TdmaDeviceView::Listener listener;
        listener.queued = [=](const TdmaTxItem& item) { monitor->OnQueued(*view, item); };
        listener.sending = [=](const TdmaTxItem& item) { monitor->OnSending(*view, item); };
        listener.finished = [=](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
            monitor->OnFinished(*view, item, reason.value_or(TdmaDropReason::LOST_ON_AIR));
        };
        listener.received = [=](const Ptr<const Packet>& packet, Mac16Address source) {
            monitor->OnReceived(*view, packet, source);
        };
        // The flows can be read after the device is gone, when its queue cannot.
        listener.disposing = [=] { monitor->Close(); };
        view->Subscribe(listener);
    }
}

void
TdmaFlowMonitorHelper::SetAudience(Audience audience)
{
    m_monitor->audience = std::move(audience);
}

void
TdmaFlowMonitorHelper::SetStart(const Time& start)
{
    m_monitor->start = start;
}

const TdmaFlows&
TdmaFlowMonitorHelper::GetFlows() const
{
    m_monitor->CountWaiting();
    return m_monitor->flows;
}

TdmaFlowMonitorHelper::Offer
TdmaFlowMonitorHelper::GetOffer() const
{
    return m_monitor->offer;
}

uint64_t
TdmaFlowMonitorHelper::GetOneHopLosses() const
{
    return m_monitor->oneHopLosses;
}

void
TdmaFlowMonitorHelper::SetDelaySink(
    std::function<void(TdmaFlowId::Scope scope, const Time& delay)> sink)
{
    m_monitor->delaySink = std::move(sink);
}

void
TdmaFlowMonitorHelper::SetLossSink(LossSink sink)
{
    m_monitor->lossSink = std::move(sink);
}

void
TdmaFlowMonitorHelper::SetHopLossSink(HopLossSink sink)
{
    m_monitor->hopLossSink = std::move(sink);
}

void
TdmaFlowMonitorHelper::SerializeToXmlFile(const std::string& filename, bool histograms) const
{
    TdmaWriteFlows(GetFlows(), filename, histograms);
}

} // namespace ns3
