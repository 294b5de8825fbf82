// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-flow-monitor-helper.h"

#include "tdma-journeys.h"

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
        journeys.OnHeld(mac, item, [&] { return GetReceivers(mac, item); });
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
        TellOffered(hop);
        journeys.OnSending(item.packet->GetUid());
    }

    void OnTry(const TdmaDeviceView& mac, uint64_t uid, uint8_t channel)
    {
        auto found = m_hops.find(GetKey(mac.GetAddress(), uid));
        if (found != m_hops.end() && book.Counts(found->second.item.queued))
        {
            Hop& hop = found->second;
            hop.channel = channel;
            ForScopes(hop, [&](Hops& hops) { hops.tries[channel].offered += hop.missing.size(); });
        }
    }

    void OnReceived(const TdmaDeviceView& mac, const Ptr<const Packet>& packet, Mac16Address source)
    {
        journeys.OnHeard(packet, source);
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
        book.Tell(hop->second.item.queued,
                  &TdmaFlowObserver::arrived,
                  TdmaFlowId::ONE_HOP,
                  hop->second.item.queued);
        missing.erase(receiver);
        const auto& offeredTo = hop->second.offeredTo;
        offer.arrived += std::count(offeredTo.begin(), offeredTo.end(), mac.GetAddress());
        hop->second.arrived = true;

        ForScopes(hop->second, [channel = hop->second.channel](Hops& hops) {
            hops.last = Simulator::Now();
            if (channel != 0)
            {
                hops.tries[channel].arrived++;
            }
        });
        journeys.OnHop(mac, packet, hop->second.hopsBefore.value_or(0));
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
            TellOffered(hop);
        }
        oneHopLosses += hop.missing.size();
        if (hopLossSink && !hop.missing.empty())
        {
            hopLossSink(item.packet, mac.GetAddress(), reason);
        }
        for (const auto& receiver : hop.missing)
        {
            receiver.second->AddLost(reason, item.packet->GetSize());
            book.Tell(item.queued,
                      &TdmaFlowObserver::lost,
                      TdmaFlowId::ONE_HOP,
                      TdmaFlowObserver::Loss{mac.GetAddress(),
                                             TdmaAddressFromInt(receiver.first),
                                             reason});
        }
        journeys.OnFinished(item, {mac.GetAddress(), item.destination, reason}, hop.arrived);
    }

    /// The hops of the packets of one scope.
    struct Hops
    {
        std::map<uint8_t, Offer> tries;
        Time last;
    };

    Hops& GetHops(TdmaFlowId::Scope scope)
    {
        return m_hopsByScope.at(scope == TdmaFlowId::END_TO_END ? 1 : 0);
    }

    tdma::FlowBook book{{},
                        {},
                        {},
                        {{}}}; ///< Its first observer stands for SetDelaySink and SetLossSink.
    tdma::Journeys journeys{book};
    Audience audience;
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
        std::optional<uint32_t> hopsBefore; ///< Only on a journey.
        uint8_t channel{0};                 ///< Of its last try, if that counts.
        bool arrived{false};
    };

    /// A packet in a sender's queue.
    struct Waiting
    {
        const TdmaDeviceView* mac;
        TdmaTxItem item;
        std::optional<std::vector<Receiver>> counted;
        std::vector<Mac16Address> offeredTo;
    };

    template <typename Change>
    void ForScopes(const Hop& hop, Change change)
    {
        change(GetHops(TdmaFlowId::ONE_HOP));
        if (hop.hopsBefore)
        {
            change(GetHops(TdmaFlowId::END_TO_END));
        }
    }

    void TellOffered(const Hop& hop) const
    {
        for (size_t i = 0; i < hop.missing.size(); i++)
        {
            book.Tell(hop.item.queued,
                      &TdmaFlowObserver::offered,
                      TdmaFlowId::ONE_HOP,
                      hop.item.queued);
        }
    }

    std::vector<Mac16Address> CountOffer(const TdmaDeviceView& mac, const TdmaTxItem& item)
    {
        std::vector<Mac16Address> receivers = audience && book.Counts(item.queued)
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
        if (!book.Counts(item.queued))
        {
            return {TdmaAddressToInt(receiver), &book.uncounted};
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
                                 &book.flows[{TdmaFlowId::ONE_HOP, mac.GetAddress(), receiver}]});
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
        hop.hopsBefore = journeys.GetHops(item.packet->GetUid());
        return hop;
    }

    std::array<Hops, 2> m_hopsByScope;
    std::unordered_map<const Packet*, Waiting> m_waiting;
    std::unordered_map<uint64_t, Hop> m_hops;
    /// The one-hop flows again, by sender and in order, since a search of the ordered map is slow
    /// in a large network.
    std::unordered_map<uint16_t, std::vector<Receiver>> m_links;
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
        listener.transmitting = [=](uint64_t uid, uint8_t channel) {
            monitor->OnTry(*view, uid, channel);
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
    m_monitor->book.start = start;
}

const TdmaFlows&
TdmaFlowMonitorHelper::GetFlows() const
{
    m_monitor->CountWaiting();
    return m_monitor->book.flows;
}

TdmaFlowMonitorHelper::Offer
TdmaFlowMonitorHelper::GetOffer() const
{
    return m_monitor->offer;
}

const std::map<uint8_t, TdmaFlowMonitorHelper::Offer>&
TdmaFlowMonitorHelper::GetTries(TdmaFlowId::Scope scope) const
{
    return m_monitor->GetHops(scope).tries;
}

Time
TdmaFlowMonitorHelper::GetLastHop(TdmaFlowId::Scope scope) const
{
    return m_monitor->GetHops(scope).last;
}

size_t
TdmaFlowMonitorHelper::CountUnderWay() const
{
    return m_monitor->journeys.CountUnderWay();
}

void
TdmaFlowMonitorHelper::AddObserver(TdmaFlowObserver observer)
{
    m_monitor->book.observers.push_back(std::move(observer));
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
    m_monitor->book.observers[0].arrived = [sink = std::move(sink)](TdmaFlowId::Scope scope,
                                                                    const Time& made) {
        if (sink)
        {
            sink(scope, Simulator::Now() - made);
        }
    };
}

void
TdmaFlowMonitorHelper::SetLossSink(LossSink sink)
{
    m_monitor->book.observers[0].lost =
        [sink = std::move(sink)](TdmaFlowId::Scope scope, const TdmaFlowObserver::Loss& loss) {
            if (sink)
            {
                sink(scope, loss.holder, loss.reason);
            }
        };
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
