// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-stock-face.h"

namespace ns3
{
namespace
{

tdma::McpsStatus
ToStatus(std::optional<TdmaDropReason> reason)
{
    if (!reason)
    {
        return TDMA_MCPS_STATUS(SUCCESS);
    }
    switch (*reason)
    {
    case TdmaDropReason::QUEUE_FULL:
        return TDMA_MCPS_STATUS(TRANSACTION_OVERFLOW);
    case TdmaDropReason::TOO_LARGE:
        return TDMA_MCPS_STATUS(FRAME_TOO_LONG);
    case TdmaDropReason::NO_ACK:
        return TDMA_MCPS_STATUS(NO_ACK);
    default:
        return TDMA_MCPS_STATUS(CHANNEL_ACCESS_FAILURE);
    }
}

} // namespace

TdmaStockFace::TdmaStockFace(const TdmaStation& station)
    : m_station(station)
{
}

Ptr<const Packet>
TdmaStockFace::ToFrame(const TdmaTxItem& item) const
{
    // A packet is numbered only when it is first sent, so this frame has the number 0.
    return TdmaFrame{TdmaFrame::DATA,
                     0,
                     m_station.panId,
                     m_station.address,
                     item.destination,
                     false,
                     item.packet->Copy()}
        .Build();
}

void
TdmaStockFace::NoteTries(uint8_t tries)
{
    m_lastTries = tries;
}

void
TdmaStockFace::Fire(Trace trace, const TdmaTxItem& item) const
{
    if (tdma::MayBeHeard(traces.at(trace)))
    {
        traces.at(trace)(ToFrame(item));
    }
}

void
TdmaStockFace::OnFinished(const TdmaTxItem& item, std::optional<TdmaDropReason> reason)
{
    Fire(reason ? TX_DROP : TX_OK, item);
    if (reason != TdmaDropReason::QUEUE_FULL && reason != TdmaDropReason::TOO_LARGE)
    {
        Fire(DEQUEUE, item);
    }
    if (m_lastTries > 0 && tdma::MayBeHeard(sentTrace))
    {
        sentTrace(ToFrame(item), m_lastTries, 0);
    }
    if (!confirm.IsNull())
    {
        tdma::wpan::McpsDataConfirmParams params;
        params.m_msduHandle = item.handle;
        params.m_status = ToStatus(reason);
        confirm(params);
    }
}

void
TdmaStockFace::OnReceived(const TdmaFrame& frame, const Ptr<const Packet>& psdu)
{
    traces[RX](psdu);
    if (indication.IsNull())
    {
        return;
    }
    tdma::wpan::LrWpanLqiTag quality;
    psdu->PeekPacketTag(quality);
    tdma::wpan::McpsDataIndicationParams params{};
    params.m_srcAddrMode = params.m_dstAddrMode = tdma::wpan::SHORT_ADDR;
    params.m_srcPanId = params.m_dstPanId = frame.panId;
    params.m_srcAddr = frame.source;
    params.m_dstAddr = frame.destination;
    params.m_mpduLinkQuality = quality.Get();
    params.m_dsn = frame.sequence;
    indication(params, frame.payload->Copy());
}

} // namespace ns3
