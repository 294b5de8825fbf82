// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TX_ITEM_H
#define TDMA_TX_ITEM_H

#include "ns3/mac16-address.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <array>

namespace ns3
{

/// A user's packet on its way over one hop.
struct TdmaTxItem
{
    Ptr<const Packet> packet;
    Mac16Address destination;
    Time queued;
    uint8_t handle{0}; ///< From McpsDataRequest.
    uint8_t tries{0};  ///< How often it was on the air. Known once it is finished.
};

/// Why a packet did not reach a receiver. The values are the reason codes in flow statistics.
enum class TdmaDropReason
{
    QUEUE_FULL,
    TOO_LARGE,
    NOT_A_RECEIVER, ///< The schedule does not protect the link to the destination.
    NO_ACK,
    LOST_ON_AIR, ///< Known only to the flow monitor, which sees both ends.
    NODE_FAILED,
    DUPLICATE,    ///< At the receiver, which has the packet already.
    CHANNEL_BUSY, ///< The stock device's CSMA/CA gave up.
    NO_ROUTE,     ///< The node has no way to the packet's destination.
    NOT_JOINED    ///< A TSCH node is scanning for the network.
};

inline std::ostream&
operator<<(std::ostream& os, TdmaDropReason reason)
{
    constexpr std::array NAMES{"QUEUE_FULL",
                               "TOO_LARGE",
                               "NOT_A_RECEIVER",
                               "NO_ACK",
                               "LOST_ON_AIR",
                               "NODE_FAILED",
                               "DUPLICATE",
                               "CHANNEL_BUSY",
                               "NO_ROUTE",
                               "NOT_JOINED"};
    return os << NAMES.at(static_cast<size_t>(reason));
}

} // namespace ns3

#endif
