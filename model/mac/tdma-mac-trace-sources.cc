// SPDX-License-Identifier: GPL-2.0-only
// TdmaMac's trace sources, and the stock MAC's beside them.

#include "tdma-mac-accessors.h"

#include "ns3/tdma-notice.h"

namespace ns3
{
namespace
{

/// Calls `find(mac, callback, use)`, which is to call `use` with the source for that callback.
template <typename Find>
class SourceFinder : public TraceSourceAccessor
{
  public:
    explicit SourceFinder(const Find& find)
        : m_find(find)
    {
    }

    bool ConnectWithoutContext(ObjectBase* mac, const CallbackBase& callback) const override
    {
        return Use(mac, callback, [&](auto& source) { source.ConnectWithoutContext(callback); });
    }

    bool Connect(ObjectBase* mac, std::string context, const CallbackBase& callback) const override
    {
        return Use(mac, callback, [&](auto& source) { source.Connect(callback, context); });
    }

    bool DisconnectWithoutContext(ObjectBase* mac, const CallbackBase& callback) const override
    {
        return Use(mac, callback, [&](auto& source) { source.DisconnectWithoutContext(callback); });
    }

    bool Disconnect(ObjectBase* mac,
                    std::string context,
                    const CallbackBase& callback) const override
    {
        return Use(mac, callback, [&](auto& source) { source.Disconnect(callback, context); });
    }

  private:
    template <typename Action>
    bool Use(ObjectBase* object, const CallbackBase& callback, const Action& action) const
    {
        auto* mac = dynamic_cast<TdmaMac*>(object);
        if (mac)
        {
            m_find(*mac, callback, action);
        }
        return mac != nullptr;
    }

    Find m_find;
};

template <typename Find>
Ptr<const TraceSourceAccessor>
Lead(const Find& find)
{
    return Create<SourceFinder<Find>>(find);
}

bool
HasStockSignature(const CallbackBase& callback)
{
    return Callback<void, Ptr<const Packet>>().CheckType(callback) ||
           Callback<void, std::string, Ptr<const Packet>>().CheckType(callback);
}

} // namespace

TypeId
TdmaMac::Accessors::AddTraceSources(TypeId tid)
{
    auto own = [](auto source) {
        return Lead([=](TdmaMac& mac, const CallbackBase&, const auto& use) {
            use(mac.m_station.traces.*source);
        });
    };
    auto stock = [](TdmaStockFace::Trace source) {
        return Lead([=](TdmaMac& mac, const CallbackBase&, const auto& use) {
            use(mac.m_stock.traces.at(source));
        });
    };
    // Both MACs have a source of this name, so the callback's signature says which is meant.
    auto both = [](auto ours, TdmaStockFace::Trace theirs) {
        return Lead([=](TdmaMac& mac, const CallbackBase& callback, const auto& use) {
            HasStockSignature(callback) ? use(mac.m_stock.traces.at(theirs))
                                        : use(mac.m_station.traces.*ours);
        });
    };
    auto never = Lead([](TdmaMac&, const CallbackBase&, const auto&) {
        TdmaNotice("the stock MAC's states, superframes and indirect transmissions do not "
                   "exist under TDMA, so their trace sources never fire");
    });
    tid.AddTraceSource("State",
                       "The node has entered another phase.",
                       own(&TdmaMacTraces::state),
                       "ns3::TdmaMac::StateCallback")
        .AddTraceSource("Power",
                        "The node has been switched on or off.",
                        own(&TdmaMacTraces::power),
                        "ns3::TdmaMac::PowerCallback")
        .AddTraceSource("Parent",
                        "The node has a new parent or, with the broadcast address, none.",
                        own(&TdmaMacTraces::parent),
                        "ns3::TdmaMac::ParentCallback")
        .AddTraceSource("SchedulerState",
                        "The scheduler's own state: CS, VS, SS or TS for RD-TDMA.",
                        own(&TdmaMacTraces::schedulerState),
                        "ns3::TdmaMac::TextCallback")
        .AddTraceSource("Slot",
                        "The node owns a new slot or, with 0, none.",
                        own(&TdmaMacTraces::slot),
                        "ns3::TdmaMac::SlotCallback")
        .AddTraceSource("Round",
                        "A round of phase 2 has ended, with the node in this slot.",
                        own(&TdmaMacTraces::round),
                        "ns3::TdmaMac::RoundCallback")
        .AddTraceSource("Fault",
                        "The node has stopped, for this reason.",
                        own(&TdmaMacTraces::fault),
                        "ns3::TdmaMac::TextCallback")
        .AddTraceSource("RadioState",
                        "The radio is now off, receiving or sending, turnarounds included.",
                        own(&TdmaMacTraces::radioState),
                        "ns3::TdmaMac::RadioStateCallback")
        .AddTraceSource("FrameTx",
                        "A frame of any kind goes on the air.",
                        own(&TdmaMacTraces::frameTx),
                        "ns3::Packet::TracedCallback")
        .AddTraceSource("IdleListening",
                        "With SkipIdleSlots: the radio has listened for this long, while "
                        "RadioState had it off.",
                        own(&TdmaMacTraces::idleListening),
                        "ns3::Time::TracedCallback")
        .AddTraceSource("MacTxEnqueue",
                        "A packet has been queued.",
                        both(&TdmaMacTraces::enqueue, TdmaStockFace::ENQUEUE),
                        "ns3::TdmaMac::ItemCallback")
        .AddTraceSource("MacTx",
                        "A packet is sent for the first time.",
                        both(&TdmaMacTraces::tx, TdmaStockFace::TX),
                        "ns3::TdmaMac::ItemCallback")
        .AddTraceSource("MacTxOk",
                        "A packet has been sent and, if that was asked, acknowledged.",
                        both(&TdmaMacTraces::txOk, TdmaStockFace::TX_OK),
                        "ns3::TdmaMac::ItemCallback")
        .AddTraceSource("MacTxDrop",
                        "The sender has given up a packet, for this reason.",
                        both(&TdmaMacTraces::txDrop, TdmaStockFace::TX_DROP),
                        "ns3::TdmaMac::TxDropCallback")
        .AddTraceSource("MacRx",
                        "A packet for this node goes up the stack.",
                        both(&TdmaMacTraces::rx, TdmaStockFace::RX),
                        "ns3::TdmaMac::RxCallback")
        .AddTraceSource("MacRxDrop",
                        "A packet for this node is discarded, for this reason.",
                        both(&TdmaMacTraces::rxDrop, TdmaStockFace::RX_DROP),
                        "ns3::TdmaMac::RxDropCallback")
        .AddTraceSource("ControlTx",
                        "A control message is handed to the radio.",
                        own(&TdmaMacTraces::controlTx),
                        "ns3::Packet::TracedCallback")
        .AddTraceSource("Sniffer",
                        "A frame is sent, or one for this node is received.",
                        own(&TdmaMacTraces::sniffer),
                        "ns3::Packet::TracedCallback")
        .AddTraceSource("PromiscSniffer",
                        "A frame is sent, or any is received.",
                        own(&TdmaMacTraces::promiscSniffer),
                        "ns3::Packet::TracedCallback");
    const char* signature = "ns3::Packet::TracedCallback";
    tid.AddTraceSource("MacTxDequeue",
                       "A frame has left the queue, sent or not.",
                       stock(TdmaStockFace::DEQUEUE),
                       signature)
        .AddTraceSource("MacPromiscRx",
                        "A data frame of this PAN is received, for any node.",
                        stock(TdmaStockFace::PROMISC_RX),
                        signature)
        .AddTraceSource("MacSentPkt",
                        "A frame is done with, after so many tries. The last value, the stock "
                        "MAC's backoffs, is 0.",
                        Lead([](TdmaMac& mac, const CallbackBase&, const auto& use) {
                            use(mac.m_stock.sentTrace);
                        }),
                        "ns3::LrWpanMac::SentTracedCallback");
    for (const char* name : {"MacState",
                             "MacStateValue",
                             "MacIncSuperframeStatus",
                             "MacOutSuperframeStatus",
                             "MacIndTxEnqueue",
                             "MacIndTxDequeue",
                             "MacIndTxDrop",
                             "IfsEnd"})
    {
        tid.AddTraceSource(name, "As on the stock MAC, but it never fires.", never, signature);
    }
    return tid;
}

} // namespace ns3
