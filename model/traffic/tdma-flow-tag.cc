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
    return sizeof(uint16_t);
}

void
TdmaFlowTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU16(TdmaAddressToInt(m_destination));
}

void
TdmaFlowTag::Deserialize(TagBuffer buffer)
{
    m_destination = TdmaAddressFromInt(buffer.ReadU16());
}

void
TdmaFlowTag::Print(std::ostream& os) const
{
    os << "destination=" << m_destination;
}

} // namespace ns3
