// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-routing-tag.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaRoutingTag);

TypeId
TdmaRoutingTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::TdmaRoutingTag")
                            .SetParent<Tag>()
                            .SetGroupName("LrWpanTdma")
                            .AddConstructor<TdmaRoutingTag>();
    return tid;
}

bool
TdmaRoutingTag::IsOn(const Ptr<const Packet>& packet)
{
    TdmaRoutingTag tag;
    return packet->PeekPacketTag(tag);
}

TypeId
TdmaRoutingTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
TdmaRoutingTag::GetSerializedSize() const
{
    return 0;
}

void
TdmaRoutingTag::Serialize(TagBuffer /* buffer */) const
{
}

void
TdmaRoutingTag::Deserialize(TagBuffer /* buffer */)
{
}

void
TdmaRoutingTag::Print(std::ostream& os) const
{
    os << "routing";
}

} // namespace ns3
