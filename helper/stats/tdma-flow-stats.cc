// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-flow-stats.h"

namespace ns3
{
namespace
{

constexpr int64_t MIN_INTERRUPTION_NS = 500'000'000;

} // namespace

void
TdmaFlowStats::AddSent(const Time& queued, uint32_t bytes)
{
    timeFirstTxPacket = txPackets++ == 0 ? queued : Min(timeFirstTxPacket, queued);
    timeLastTxPacket = Max(timeLastTxPacket, queued);
    txBytes += bytes;
}

void
TdmaFlowStats::AddReceived(const Time& queued, const Time& now, uint32_t bytes)
{
    Time delay = now - queued;
    if (rxPackets++ == 0)
    {
        timeFirstRxPacket = now;
    }
    else
    {
        Time jitter = Abs(delay - lastDelay);
        jitterSum += jitter;
        jitterHistogram[jitter.GetNanoSeconds() / DELAY_BIN_NS]++;
        int64_t gapNs = (now - timeLastRxPacket).GetNanoSeconds();
        if (gapNs > MIN_INTERRUPTION_NS)
        {
            flowInterruptionsHistogram[gapNs / INTERRUPTION_BIN_NS]++;
        }
    }
    timeLastRxPacket = now;
    lastDelay = delay;
    delaySum += delay;
    rxBytes += bytes;
    delayHistogram[delay.GetNanoSeconds() / DELAY_BIN_NS]++;
    packetSizeHistogram[bytes / SIZE_BIN_BYTES]++;
}

void
TdmaFlowStats::AddLost(TdmaDropReason reason, uint32_t bytes)
{
    lostPackets++;
    drops[reason].packets++;
    drops[reason].bytes += bytes;
}

} // namespace ns3
