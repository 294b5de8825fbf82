// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_BARE_AIR_H
#define TDMA_BARE_AIR_H

#include "tdma-reception.h"

#include "ns3/packet.h"
#include "ns3/random-variable-stream.h"

#include <limits>

namespace ns3
{

/**
 * The part of a TdmaFastChannel that carries frames between radios which bypass their PHYs.
 *
 * It decides as the stock PHY would, but a frame takes two events in all, however many receive it:
 * one as they lock on, and one as it ends. Those within the same microsecond of flight share the
 * time of the farthest. Places are the channel's, times are in ns, and channels are 11 to 26.
 */
class TdmaBareAir
{
  public:
    /// What the air calls. It must stay where it is until it leaves.
    class Radio
    {
      public:
        /// All receivers get the same packet.
        virtual void OnFrame(const Ptr<Packet>& psdu, double watts) = 0;
        /// It is off, and a frame that it could lock on to starts a turnaround from now.
        virtual void OnNotice(uint8_t channel) = 0;

      protected:
        ~Radio() = default;
    };

    /// Brings the map up to date, for a frame of this power that starts now.
    using MapSource = std::function<TdmaSignalMap&(double watts)>;

    TdmaBareAir(MapSource prepare,
                TdmaReception& reception,
                const Ptr<UniformRandomVariable>& random);

    /// Takes the noise, the receiver's rules and whether there is an error model from \p phy.
    void Join(uint32_t place, const Ptr<tdma::Phy>& phy, Radio* radio);
    void Leave(uint32_t place);
    bool HasJoined(uint32_t place) const;
    /// The channel has this many places now. Those that have not joined only send.
    void SetPlaceCount(size_t count);
    /// The map has signals that were not sent through here.
    void UseMap(TdmaSignalMap& map);
    /// Reads what Join has read again.
    void Refresh(uint32_t place, const Ptr<tdma::Phy>& phy);

    /// It hears frames that start after \p from.
    void Listen(uint32_t place, uint8_t channel, int64_t from);
    /// \p wantsNotice is for a radio that is off, and would listen if it knew of a frame.
    void StopListening(uint32_t place, bool wantsNotice);
    /// A radio that is off needs no notice before this time.
    void PutOffNotice(uint32_t place, int64_t until);
    /// Weaker frames only keep it from locking on to others.
    void SetWeakestWanted(uint32_t place, double watts);
    bool IsListening(uint32_t place, int64_t now) const;
    /// What a CCA that ends now finds.
    bool IsBusy(uint32_t place, uint8_t channel, int64_t now) const;
    /// All signals now.
    double GetWatts(uint32_t place, uint8_t channel, int64_t now) const;
    /// When the frame last locked on to is over.
    int64_t GetReceptionEnd(uint32_t place) const;

    /// \p watts is the power within the channel.
    void GiveNotice(uint32_t place, uint8_t channel, double watts);
    void Send(uint32_t place,
              uint8_t channel,
              double watts,
              const Ptr<Packet>& psdu,
              int64_t duration);

  private:
    static constexpr int64_t NEVER = std::numeric_limits<int64_t>::max();

    /// One cache line, since every frame looks at all that it reaches.
    struct alignas(64) End
    {
        int64_t listensFrom{NEVER};
        int64_t lockedUntil{0};
        int64_t receptionEnd{-1'000'000'000};
        Radio* radio{nullptr};
        float noiseWatts{0};
        float wantedWatts{0};
        uint32_t switches{0}; ///< Each of them ends a reception.
        TdmaReceiverRules rules;
        uint8_t channel{0};
        bool hasErrors{false};
    };

    struct Receiver
    {
        uint32_t place;
        uint32_t switches;
        int64_t delay;
        double watts;
    };

    struct Frame : TdmaSignalMap::Signal
    {
        Ptr<Packet> psdu;
    };

    /// The receivers of a frame that are about equally far.
    struct Ring : SimpleRefCount<Ring>
    {
        Ptr<Frame> frame;
        int64_t delay{0}; ///< The longest.
        std::vector<Receiver> receivers;
    };

    using Arrivals = std::vector<TdmaSignalMap::Arrival>;

    static bool IsFree(const End& end, int64_t sent, int64_t arrives);
    /// Whether a radio that is free would lock on to \p frame.
    static bool IsLockable(const End& end,
                           const TdmaSignalMap::Arrival& frame,
                           const Arrivals& all,
                           double farWatts);
    bool LocksOn(const Frame& frame, const Receiver& receiver, int64_t now);
    void Schedule(const Ptr<Ring>& ring);
    void Arrive(const Ptr<Ring>& ring);
    bool Survives(const Frame& frame, const Receiver& receiver, int64_t now);
    void Deliver(Ring& ring);

    MapSource m_prepare;
    TdmaSignalMap* m_map{nullptr}; ///< Null until the first frame.
    TdmaReception& m_reception;
    Ptr<UniformRandomVariable> m_random;
    std::vector<End> m_ends;
    std::vector<int64_t> m_noticeFrom; ///< By place.
    std::vector<TdmaSignalMap::Link> m_links;
    std::vector<Receiver> m_receivers;
    bool m_isGivingNotice{false};
};

} // namespace ns3

#endif
