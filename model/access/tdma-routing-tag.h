// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ROUTING_TAG_H
#define TDMA_ROUTING_TAG_H

#include "ns3/packet.h"
#include "ns3/tag.h"

namespace ns3
{

/// Marks a message of the routing, which the MAC takes even if data has filled its queue.
class TdmaRoutingTag : public Tag
{
  public:
    static TypeId GetTypeId();
    static bool IsOn(const Ptr<const Packet>& packet);

    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;
};

} // namespace ns3

#endif
