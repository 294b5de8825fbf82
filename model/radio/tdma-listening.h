// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LISTENING_H
#define TDMA_LISTENING_H

#include "tdma-radio.h"

#include <optional>

namespace ns3
{

/**
 * The windows in which the data plane listens for a frame.
 *
 * Most stay empty. So while the radio is off they can be skipped: no event marks them, and they are
 * booked afterwards. The channel tells of each frame a turnaround ahead, which is in time to switch
 * the radio on for a window that is open.
 */
class TdmaListening
{
  public:
    struct Window
    {
        std::optional<uint8_t> channel; ///< Without a value, the radio stays on its channel.
        Time opens;
        /// So long after opening, the radio sleeps as soon as it is not receiving. Without a value
        /// it listens on.
        std::optional<Time> patience;
        Time limit{Time::Max()}; ///< The radio sleeps by then, even within a frame.
    };

    /// Whoever plans the windows.
    struct Planner
    {
        /// Is to call Open for each window that was due before now.
        std::function<void()> replay;
        /// The radio is on, so the next window needs a timer.
        std::function<void()> arm;
        const Time* nextWindow; ///< When the next window opens.
    };

    explicit TdmaListening(TdmaRadio& radio);
    void SetPlanner(Planner planner);
    /// From now on idle windows are skipped. \p book gets the time that the radio would have been
    /// on.
    void SkipIdle(std::function<void(const Time& time)> book);
    /// Whether a window needs no timer at present.
    bool IsSkipping() const;

    void Open(const Window& window);
    /// Counts idle windows of this length that the planner has passed over.
    void Book(uint64_t windows, const Time& each) const;
    /// Brings the windows and their booking up to now. Call it before anything that they depend on
    /// changes.
    void CatchUp();
    /// The same, and an open window gets the radio; but only if it is on \p channel, where that is
    /// given.
    void Wake(std::optional<uint8_t> channel = std::nullopt);
    void OnRadioOn() const;
    void Close();
    void Dispose();

  private:
    void Listen(const Window& window);
    /// The same within a skipped window, for which the radio counts as woken already.
    void GoOnListening(const Window& window);
    void BookUntil(const Time& time);

    TdmaRadio& m_radio;
    Planner m_planner;
    std::function<void(const Time& time)> m_book;
    std::optional<Window>
        m_skipped; ///< The part of the last skipped window that is not yet booked.
    bool m_isReplaying{false};
    bool m_hasPutOffNotice{false};
    EventId m_sleepEvent;
};

} // namespace ns3

#endif
