// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_TAG_H
#define TDMA_FLOW_TAG_H

#include "ns3/mac16-address.h"
#include "ns3/tag.h"

namespace ns3
{

/// Tells the flow monitor where a packet is finally bound. It is not sent on the air.
class TdmaFlowTag : public Tag
{
  public:
    static TypeId GetTypeId();
    TdmaFlowTag() = default;
    explicit TdmaFlowTag(Mac16Address destination);

    Mac16Address GetDestination() const;

    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

  private:
    Mac16Address m_destination;
};

} // namespace ns3

#endif
