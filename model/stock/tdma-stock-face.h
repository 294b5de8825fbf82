// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_STOCK_FACE_H
#define TDMA_STOCK_FACE_H

#include "ns3/mac64-address.h"
#include "ns3/tdma-station.h"

namespace ns3
{

/// The stock MAC's trace sources and MCPS primitives, served from a TdmaStation's events.
class TdmaStockFace
{
  public:
    /// The stock MAC's trace sources, whose packets are whole frames.
    enum Trace
    {
        ENQUEUE,
        DEQUEUE,
        TX,
        TX_OK,
        TX_DROP,
        RX,
        PROMISC_RX,
        RX_DROP,
        TRACES
    };

    explicit TdmaStockFace(const TdmaStation& station);

    /// Fires a trace source with the frame that would carry this packet.
    void Fire(Trace trace, const TdmaTxItem& item) const;
    /// The next packet to be finished has had so many tries.
    void NoteTries(uint8_t tries);
    /// With a reason if the packet was given up.
    void OnFinished(const TdmaTxItem& item, std::optional<TdmaDropReason> reason);
    void OnReceived(const TdmaFrame& frame, const Ptr<const Packet>& psdu);

    std::array<TracedCallback<Ptr<const Packet>>, TRACES> traces;
    TracedCallback<Ptr<const Packet>, uint8_t, uint8_t> sentTrace;
    tdma::wpan::McpsDataConfirmCallback confirm;
    tdma::wpan::McpsDataIndicationCallback indication;
    Mac64Address extendedAddress;

  private:
    Ptr<const Packet> ToFrame(const TdmaTxItem& item) const;

    const TdmaStation& m_station;
    uint8_t m_lastTries{0};
};

} // namespace ns3

#endif
