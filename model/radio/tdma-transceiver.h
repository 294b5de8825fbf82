// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TRANSCEIVER_H
#define TDMA_TRANSCEIVER_H

#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <functional>

namespace ns3
{

/// What a TdmaRadio drives. Channels are offsets from the PHY's first, and a change needs it off.
class TdmaTransceiver
{
  public:
    struct Listener
    {
        /// Others may get the same packet, so it must not be changed.
        std::function<void(const Ptr<Packet>& psdu, double rssiDbm)> received;
        std::function<void(Ptr<const Packet> psdu)> sending;
        std::function<void()> sent;
        std::function<void(bool clear)> assessed;
    };

    virtual ~TdmaTransceiver() = default;
    virtual void Dispose() = 0;

    /// It hears from a turnaround later, or else once a frame that it has given up is over.
    virtual void Listen(uint8_t channel) = 0;
    virtual void SwitchOff() = 0;
    /// Gives up any reception.
    virtual void PrepareToSend(uint8_t channel, double powerDbm) = 0;
    /// A turnaround before Send, if it has asked for notice itself.
    virtual void GiveNotice() = 0;
    virtual void Send(const Ptr<Packet>& psdu) = 0;
    virtual void AssessChannel() = 0;

    // These are as in TdmaRadio.
    virtual void SetTimingEveryFrame(bool timing) = 0;
    virtual void SetWeakestWanted(double dbm) = 0;
    virtual void SetMeasuring(bool measuring) = 0;
    virtual bool AskForNotice(const std::function<void(uint8_t channel)>& hear) = 0;
    virtual void PutOffNotice(const Time& until) = 0;
    virtual double MeasureDbm() const = 0;
    virtual Time GetReceptionEnd() const = 0;
    virtual uint8_t GetChannelNumber() const = 0;
};

} // namespace ns3

#endif
