// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TRAFFIC_SOURCE_H
#define TDMA_TRAFFIC_SOURCE_H

#include "tdma-forwarder.h"

#include "ns3/application.h"

namespace ns3
{

/// When a source makes its packets. The mean interval is the same for all.
enum class TdmaArrivals
{
    PERIODIC, ///< From a random phase.
    POISSON,
    BURSTS ///< TdmaTrafficSource::BURST packets at once, at the times of a Poisson process.
};

/**
 * Makes raw packets, and gives them to a TdmaForwarder. It does so from its start time to its stop
 * time or, if its attribute OnCall is set, only when Generate is called.
 */
class TdmaTrafficSource : public Application
{
  public:
    static constexpr uint32_t BURST = 8;

    /// What becomes of a packet that is due while the node has no next hop.
    enum class WithoutRoute
    {
        SKIP,     ///< It is not made, since the node has nobody to send to.
        WITHHOLD, ///< It is not made, but counted, since the node was meant to reach the sink.
        DROP      ///< It is made, and lost as NO_ROUTE.
    };

    static TypeId GetTypeId();

    /// The attributes Interval, PacketSize, Arrivals and OnCall at once.
    void Configure(const Time& interval,
                   uint32_t payloadBytes,
                   TdmaArrivals arrivals,
                   bool isOnCall);
    /// Once, before the source starts.
    void SetForwarder(const Ptr<TdmaForwarder>& forwarder);
    Ptr<TdmaForwarder> GetForwarder() const;
    /// Where the packets are finally bound. Without this, they end at the next hop.
    void SetDestination(const TdmaFlowTag& destination, WithoutRoute withoutRoute);
    WithoutRoute GetWithoutRoute() const;
    /// Makes packets from now on, for \p duration, in place of any that were still to come.
    void Generate(const Time& duration);
    /// With an Interval of 0: makes a packet if the queue is empty.
    void Refill();
    uint64_t GetWithheldCount() const;
    /// Its place among the sources that take turns by the attribute Stagger, from 0.
    void SetTurn(uint32_t turn);
    /// Sets its one random stream.
    void SetStream(int64_t stream);

  private:
    /// TdmaArrivals again, since attributes in older releases of ns-3 need a plain enum.
    enum Arrivals
    {
        PERIODIC,
        POISSON,
        BURSTS
    };

    void StartApplication() override;
    void StopApplication() override;
    void DoDispose() override;
    uint32_t GetBatch() const;
    Time Scale(double intervals) const;
    Time DrawPhase() const;
    Time DrawGap() const;
    void Schedule(const Time& delay);
    void MakePacket();

    Time m_interval;
    Time m_stagger;
    uint32_t m_turn{0};
    uint32_t m_payloadBytes{0};
    Arrivals m_arrivals{PERIODIC};
    bool m_isOnCall{false};
    Ptr<TdmaForwarder> m_forwarder;
    Ptr<TdmaDeviceView> m_view;
    std::optional<TdmaFlowTag> m_destination;
    WithoutRoute m_withoutRoute{WithoutRoute::SKIP};
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
    Time m_end;
    uint32_t m_spell{
        0}; ///< Counts the calls of Generate, so that a timer of an earlier one is known.
    uint32_t m_count{0};
    uint64_t m_withheld{0};
    bool m_isSending{false};
    TracedCallback<Ptr<const Packet>> m_txTrace;
};

} // namespace ns3

#endif
