// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-flow-tag.h"

#include "ns3/tdma-frame.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaFlowTag);

TypeId
TdmaFlowTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TdmaFlowTag")
                            .SetParent<Tag>()
                            .SetGroupName("LrWpanTdma")
                            .AddConstructor<TdmaFlowTag>();
    return tid;
}

TdmaFlowTag::TdmaFlowTag(Mac16Address destination)
    : m_destination(destination)
{
}

Mac16Address
TdmaFlowTag::GetDestination() const
{
    return m_destination;
}

TypeId
TdmaFlowTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
TdmaFlowTag::GetSerializedSize() const
{
    return 3 * sizeof(uint16_t) + 1 + sizeof(uint64_t);
}

void
TdmaFlowTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU16(TdmaAddressToInt(m_destination));
    buffer.WriteU16(hops);
    buffer.WriteU16(marks.sender_rank);
    buffer.WriteU8((isForAnySink ? 1 : 0) | (isQuery ? 2 : 0) | (answers ? 4 : 0) |
                   (marks.goes_down ? 8 : 0) | (marks.has_rank_error ? 16 : 0) |
                   (marks.is_returned ? 32 : 0));
    buffer.WriteU64(answers.value_or(0));
}

void
TdmaFlowTag::Deserialize(TagBuffer buffer)
{
    m_destination = TdmaAddressFromInt(buffer.ReadU16());
    hops = buffer.ReadU16();
    uint16_t rank = buffer.ReadU16();
    uint8_t flags = buffer.ReadU8();
    uint64_t query = buffer.ReadU64();
    marks = {rank, (flags & 8) != 0, (flags & 16) != 0, (flags & 32) != 0};
    isForAnySink = (flags & 1) != 0;
    isQuery = (flags & 2) != 0;
    answers = (flags & 4) != 0 ? std::optional(query) : std::nullopt;
}

void
TdmaFlowTag::Print(std::ostream& os) const
{
    os << "destination=" << m_destination;
}

} // namespace ns3
