// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FRAME_H
#define TDMA_FRAME_H

#include "ns3/mac16-address.h"
#include "ns3/packet.h"

#include <array>
#include <optional>

namespace ns3
{

/// Where stock devices share the PAN, control frames go to this address, so that those ignore them.
constexpr uint16_t TDMA_CONTROL_ADDRESS = 0xfffc;

/// An IEEE 802.15.4 frame of this MAC, taken apart.
struct TdmaFrame
{
    enum Kind
    {
        DATA,
        CONTROL,
        ACK
    };

    Kind kind{DATA};
    uint8_t sequence{0};
    uint16_t panId{0};
    Mac16Address source;
    Mac16Address destination;
    bool ackRequest{false};
    Ptr<Packet> payload;     ///< The user's packet or the core's message; null in an ACK.
    bool isContended{false}; ///< Sent outside any slot. On the air, the frame pending bit.

    /// The PSDU, with a true FCS. A user's payload that looks like a control message is wrapped.
    Ptr<Packet> Build() const;

    /// Of a frame that is no TdmaControlFrame. Nothing for those that this MAC has no use for:
    /// beacons, commands, long addresses.
    static std::optional<TdmaFrame> Parse(const Ptr<const Packet>& psdu);
};

/// A control frame, read from its bytes. Set-ups hear millions, and packet headers are slow.
class TdmaControlFrame
{
  public:
    explicit TdmaControlFrame(const Ptr<const Packet>& psdu);

    /// If not, nothing else here holds.
    bool IsControl() const;
    uint16_t GetPanId() const;
    uint16_t GetSource() const;
    const uint8_t* GetMessage() const;
    size_t GetLength() const;

  private:
    uint16_t GetField(size_t offset) const;

    std::array<uint8_t, 127> m_bytes{};
    size_t m_size;
};

void TdmaAddFcs(const Ptr<Packet>& psdu);
uint16_t TdmaAddressToInt(Mac16Address address);
Mac16Address TdmaAddressFromInt(uint16_t value);
/// As in "0x0001".
std::string TdmaAddressToString(Mac16Address address);
/// Whether it is the broadcast address or one of RFC 4944's multicast addresses.
bool TdmaIsGroup(Mac16Address address);

} // namespace ns3

#endif
