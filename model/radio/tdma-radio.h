// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RADIO_H
#define TDMA_RADIO_H

#include "tdma-bare-transceiver.h"

#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/tdma-compat.h"

#include <array>
#include <functional>
#include <memory>

namespace ns3
{

/// What a radio draws current for. A turnaround counts towards the state that it leads to.
enum class TdmaRadioState
{
    OFF,
    RX,
    TX
};

/// Shares a transceiver among the MAC's planes, and knows what it draws current for.
class TdmaRadio
{
  public:
    enum User
    {
        CONTROL_PLANE,
        DATA_PLANE,
        ALWAYS
    };

    struct Listener
    {
        std::function<void(const Ptr<Packet>& psdu, double rssiDbm)> received;
        std::function<void(Ptr<const Packet> psdu)> sending;
        std::function<void()> sent;
        std::function<void(bool clear)> assessed;
        std::function<void(TdmaRadioState state)> changed;
        /// It is off, and about to be switched on.
        std::function<void()> waking;
    };

    void Attach(const Ptr<tdma::Phy>& phy, Listener listener);
    /// Before its first use: the IEEE channels that offsets stand for, in place of the PHY's own
    /// and those above it.
    void SetChannels(const std::vector<uint8_t>& numbers);
    /// Before its first use: has the channel stand in for the PHY. False if it cannot.
    bool BypassPhy();
    void Dispose();

    /// Between transmissions it listens if any user wants that, and hears from a turnaround later.
    void SetListening(User user, bool listening);
    /// Whether it matters when a frame that will be lost ends. If not, the channel can skip work.
    void SetTimingEveryFrame(bool timing);
    /// Unless every frame is timed, the channel may keep weaker frames from the PHY.
    void SetWeakestWanted(double dbm);
    /// Signal strengths cost an event for each frame. Without them, frames come with -infinity.
    void SetMeasuring(bool measuring);
    /// Gives up any reception now, and sends after \p lead, which is at least the turnaround.
    void Transmit(const Ptr<Packet>& psdu, const Time& lead, double powerDbm, uint8_t channel = 0);
    /// Where the data plane listens from now on, as an offset from the PHY's first channel. A
    /// change takes place within the turnaround, but waits for a frame on the control plane's
    /// channel.
    void SetDataChannel(uint8_t channel);
    /// The same for the other users, which have the radio while the data plane does not.
    void SetControlChannel(uint8_t channel);
    uint8_t GetControlChannel() const;
    void AssessChannel();
    /// Has \p hear told the channel of each frame that may reach this radio while it is off, a
    /// turnaround ahead. False if the channel cannot do that.
    bool AskForNotice(const std::function<void(uint8_t channel)>& hear);
    /// As long as the radio stays off, it needs no such notice before this time.
    void PutOffNotice(const Time& until);
    /// All the signals on the channel now, without the noise.
    double MeasureDbm() const;

    bool IsTransmitting() const;
    TdmaRadioState GetState() const;
    /// All the time that it has spent in a state.
    Time GetTimeIn(TdmaRadioState state) const;
    /// How often it has been switched on, after the very start of the run.
    uint64_t GetWakeCount() const;
    /// Counts time for which it was off as spent listening.
    void BookListening(const Time& time);
    /// Corrects the count of wakes, for windows that it slept through.
    void BookWakes(int64_t count);
    /// Null before Attach.
    Ptr<tdma::Phy> GetPhy() const;
    /// The end of the frame last locked on to. It lies ahead while that frame is on the air.
    Time GetReceptionEnd() const;
    /// The channel that it is on now, from 11 to 26.
    uint8_t GetChannelNumber() const;

  private:
    TdmaTransceiver::Listener MakeListener();
    void Rest();
    void SetState(TdmaRadioState state);

    TdmaTransceiver* m_transceiver{nullptr}; ///< One of the two below.
    TdmaRadioState m_state{TdmaRadioState::OFF};
    std::array<bool, 3> m_listening{};
    uint8_t m_channel{0};
    uint8_t m_dataChannel{0};
    uint8_t m_controlChannel{0};
    /// For each offset, how far its channel lies above the first, around the band.
    std::array<uint8_t, 16> m_steps{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    int64_t m_wakes{0};
    bool m_givesNotice{false};
    int64_t m_since{0}; ///< In time steps, as is the next.
    std::array<int64_t, 3> m_times{};
    TdmaBareTransceiver m_bare;
    std::unique_ptr<TdmaTransceiver> m_throughPhy;
    Listener m_listener;
    Ptr<tdma::Phy> m_phy;
    EventId m_txEvent;
    EventId m_noticeEvent;
    EventId m_retuneEvent;
};

} // namespace ns3

#endif
