// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-frame.h"

#include "tdma/timing.h"
#include "tdma/wire.h"

#include "ns3/tdma-compat.h"

#include <array>

namespace ns3
{
namespace
{

using Prefix = std::array<uint8_t, TDMA_HEADER_BYTES>;

Prefix
GetPrefix(const Ptr<const Packet>& packet)
{
    Prefix prefix{};
    packet->CopyData(prefix.data(), prefix.size());
    return prefix;
}

Prefix
GetDataPrefix()
{
    Prefix prefix{};
    tdma_writer out{prefix.data(), prefix.size(), 0, false};
    tdma_put_header(&out, TDMA_MSG_DATA);
    return prefix;
}

/// As a Header, so that the packet keeps its uid and its tags.
class TdmaWrapHeader : public Header
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::TdmaWrapHeader")
                                .SetParent<Header>()
                                .SetGroupName("LrWpanTdma")
                                .AddConstructor<TdmaWrapHeader>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    void Print(std::ostream& os) const override
    {
        os << "data";
    }

    uint32_t GetSerializedSize() const override
    {
        return TDMA_HEADER_BYTES;
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(GetDataPrefix().data(), TDMA_HEADER_BYTES);
    }

    uint32_t Deserialize(Buffer::Iterator /* start */) override
    {
        return TDMA_HEADER_BYTES;
    }
};

// The frame control field.
constexpr uint16_t TYPE_BITS = 0x0007;
constexpr uint16_t SECURITY_BIT = 0x0008;
constexpr uint16_t PENDING_BIT = 0x0010;
constexpr uint16_t ACK_REQUEST_BIT = 0x0020;
constexpr uint16_t ONE_PAN_BIT = 0x0040;
constexpr uint16_t MODE_BITS = 0xcc00;
constexpr uint16_t SHORT_ADDRESSES = 0x8800;
constexpr uint32_t FRAME_FCS_BYTES = 2;

} // namespace

Ptr<Packet>
TdmaFrame::Build() const
{
    Ptr<Packet> psdu = payload ? payload->Copy() : Create<Packet>();
    tdma::MacHeader header(kind == ACK ? tdma::MacHeader::LRWPAN_MAC_ACKNOWLEDGMENT
                                       : tdma::MacHeader::LRWPAN_MAC_DATA,
                           sequence);
    if (kind == DATA && GetPrefix(psdu)[0] == TDMA_DISPATCH)
    {
        psdu->AddHeader(TdmaWrapHeader());
    }
    if (kind != ACK)
    {
        header.SetPanIdComp();
        header.SetSrcAddrMode(tdma::MacHeader::SHORTADDR);
        header.SetDstAddrMode(tdma::MacHeader::SHORTADDR);
        header.SetSrcAddrFields(panId, source);
        header.SetDstAddrFields(panId, destination);
    }
    if (ackRequest)
    {
        header.SetAckReq();
    }
    if (isContended)
    {
        header.SetFrmPend();
    }
    psdu->AddHeader(header);

    TdmaAddFcs(psdu);
    return psdu;
}

void
TdmaAddFcs(const Ptr<Packet>& psdu)
{
    tdma::MacTrailer trailer;
    trailer.EnableFcs(true);
    trailer.SetFcs(psdu);
    psdu->AddTrailer(trailer);
}

std::optional<TdmaFrame>
TdmaFrame::Parse(const Ptr<const Packet>& psdu)
{
    // From the bytes, since ns-3's header class is slow, and reads past the end of a short frame.
    std::array<uint8_t, 11> bytes{};
    tdma_reader in{bytes.data(), psdu->CopyData(bytes.data(), bytes.size()), 0, false};
    uint16_t control = tdma_get_u16(&in);
    unsigned shape = control & (TYPE_BITS | SECURITY_BIT | MODE_BITS);
    TdmaFrame frame;
    frame.sequence = tdma_get_u8(&in);
    if (shape == tdma::MacHeader::LRWPAN_MAC_ACKNOWLEDGMENT &&
        psdu->GetSize() >= 3 + FRAME_FCS_BYTES)
    {
        frame.kind = ACK;
        return frame;
    }
    frame.panId = tdma_get_u16(&in);
    frame.destination = TdmaAddressFromInt(tdma_get_u16(&in));
    tdma_get_bytes(&in, (control & ONE_PAN_BIT) != 0 ? 0 : sizeof frame.panId);
    frame.source = TdmaAddressFromInt(tdma_get_u16(&in));
    auto headerBytes = static_cast<uint32_t>(in.length - tdma_left(&in));
    if (shape != (SHORT_ADDRESSES | tdma::MacHeader::LRWPAN_MAC_DATA) || in.truncated ||
        psdu->GetSize() < headerBytes + FRAME_FCS_BYTES)
    {
        return std::nullopt;
    }
    frame.ackRequest = (control & ACK_REQUEST_BIT) != 0;
    frame.isContended = (control & PENDING_BIT) != 0;
    Ptr<Packet> packet = psdu->Copy();
    packet->RemoveAtStart(headerBytes);
    packet->RemoveAtEnd(FRAME_FCS_BYTES);
    frame.payload = packet;
    Prefix prefix = GetPrefix(packet);
    if (prefix == GetDataPrefix())
    {
        TdmaWrapHeader wrap;
        packet->RemoveHeader(wrap);
    }
    return frame;
}

TdmaControlFrame::TdmaControlFrame(const Ptr<const Packet>& psdu)
    : m_size(psdu->CopyData(m_bytes.data(), m_bytes.size()))
{
}

uint16_t
TdmaControlFrame::GetField(size_t offset) const
{
    return static_cast<uint16_t>(m_bytes.at(offset) | m_bytes.at(offset + 1) << 8);
}

bool
TdmaControlFrame::IsControl() const
{
    // A data frame with one PAN id and short addresses, of any version.
    constexpr uint16_t VERSION_BITS = 0x3000;
    return m_size >= size_t{TDMA_MAC_OVERHEAD_BYTES} + TDMA_HEADER_BYTES &&
           (GetField(0) & ~VERSION_BITS) == 0x8841 &&
           (GetField(5) == 0xffff || GetField(5) == TDMA_CONTROL_ADDRESS) &&
           GetMessage()[0] == TDMA_DISPATCH && GetMessage()[1] != GetDataPrefix()[1];
}

uint16_t
TdmaControlFrame::GetPanId() const
{
    return GetField(3);
}

uint16_t
TdmaControlFrame::GetSource() const
{
    return GetField(7);
}

const uint8_t*
TdmaControlFrame::GetMessage() const
{
    return &m_bytes[9];
}

size_t
TdmaControlFrame::GetLength() const
{
    return m_size - TDMA_MAC_OVERHEAD_BYTES;
}

uint16_t
TdmaAddressToInt(Mac16Address address)
{
    std::array<uint8_t, 2> bytes{};
    address.CopyTo(bytes.data());
    return static_cast<uint16_t>(bytes[0] << 8 | bytes[1]);
}

Mac16Address
TdmaAddressFromInt(uint16_t value)
{
    std::array<uint8_t, 2> bytes{static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value)};
    Mac16Address address;
    address.CopyFrom(bytes.data());
    return address;
}

std::string
TdmaAddressToString(Mac16Address address)
{
    std::string text = "0x";
    for (int shift : {12, 8, 4, 0})
    {
        text += "0123456789abcdef"[TdmaAddressToInt(address) >> shift & 0xf];
    }
    return text;
}

bool
TdmaIsGroup(Mac16Address address)
{
    return address.IsBroadcast() || address.IsMulticast();
}

} // namespace ns3
