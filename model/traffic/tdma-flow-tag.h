// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_TAG_H
#define TDMA_FLOW_TAG_H

#include "tdma/routing.h"

#include "ns3/mac16-address.h"
#include "ns3/tag.h"

#include <optional>

namespace ns3
{

/// Tells forwarders and the flow monitor where a packet is finally bound. It stands for a network
/// header, and takes no bytes on the air.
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

    bool isForAnySink{false}; ///< The destination is a sink, and any other will do.
    bool isQuery{false};      ///< The destination is to answer.
    uint16_t hops{0};         ///< That routers have sent it over.
    tdma_route_marks marks{};
    std::optional<uint64_t> answers; ///< The uid of the query that this packet answers.

  private:
    Mac16Address m_destination;
};

} // namespace ns3

#endif
