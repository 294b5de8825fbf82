// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-listening.h"

#include "ns3/simulator.h"

#include <utility>

namespace ns3
{

TdmaListening::TdmaListening(TdmaRadio& radio)
    : m_radio(radio)
{
}

void
TdmaListening::SetPlanner(Planner planner)
{
    m_planner = std::move(planner);
}

void
TdmaListening::SkipIdle(std::function<void(const Time& time)> book)
{
    m_book = std::move(book);
}

bool
TdmaListening::IsSkipping() const
{
    return m_book && m_radio.GetState() == TdmaRadioState::OFF;
}

void
TdmaListening::Open(const Window& window)
{
    BookUntil(window.opens);
    bool isAwake = std::exchange(m_skipped, std::nullopt).has_value();
    if (IsSkipping() && window.patience && window.channel)
    {
        m_radio.BookWakes(isAwake || window.opens.IsZero() ? 0 : 1);
        m_skipped = window;
        return;
    }
    isAwake ? GoOnListening(window) : Listen(window);
}

void
TdmaListening::GoOnListening(const Window& window)
{
    uint64_t wakes = m_radio.GetWakeCount();
    Listen(window);
    m_radio.BookWakes(static_cast<int64_t>(wakes - m_radio.GetWakeCount()));
}

void
TdmaListening::Listen(const Window& window)
{
    if (window.channel)
    {
        m_radio.SetDataChannel(*window.channel);
    }
    m_radio.SetListening(TdmaRadio::DATA_PLANE, true);
    m_sleepEvent.Cancel();
    if (!window.patience)
    {
        return;
    }
    m_sleepEvent = Simulator::Schedule(*window.patience, [this, limit = window.limit] {
        Time wait = Min(m_radio.GetReceptionEnd() + TimeStep(1), limit) - Simulator::Now();
        if (wait.IsStrictlyPositive())
        {
            m_sleepEvent = Simulator::Schedule(wait,
                                               &TdmaRadio::SetListening,
                                               &m_radio,
                                               TdmaRadio::DATA_PLANE,
                                               false);
        }
        else
        {
            m_radio.SetListening(TdmaRadio::DATA_PLANE, false);
        }
    });
}

void
TdmaListening::Book(uint64_t windows, const Time& each) const
{
    m_radio.BookWakes(static_cast<int64_t>(windows));
    m_book(Time(each.GetTimeStep() * static_cast<int64_t>(windows)));
}

void
TdmaListening::BookUntil(const Time& time)
{
    if (!m_skipped)
    {
        return;
    }
    // As a radio that is on does, it waits for the end of a frame that it has given up.
    Time closes = Max(m_skipped->opens + *m_skipped->patience,
                      Min(m_radio.GetReceptionEnd() + TimeStep(1), m_skipped->limit));
    m_book(Min(closes, time) - m_skipped->opens);
    m_skipped->opens = time;
    m_skipped->patience = closes - time;
    if (closes <= time)
    {
        m_skipped.reset();
    }
}

void
TdmaListening::CatchUp()
{
    if (std::exchange(m_hasPutOffNotice, false))
    {
        m_radio.PutOffNotice(Time());
    }
    if (IsSkipping() && !m_isReplaying)
    {
        m_isReplaying = true;
        m_planner.replay();
        m_isReplaying = false;
        BookUntil(Simulator::Now());
    }
}

void
TdmaListening::Wake(std::optional<uint8_t> channel)
{
    CatchUp();
    if (m_skipped && (!channel || channel == m_skipped->channel))
    {
        GoOnListening(*std::exchange(m_skipped, std::nullopt));
    }
    else if (channel && !m_skipped && IsSkipping())
    {
        m_hasPutOffNotice = true;
        m_radio.PutOffNotice(*m_planner.nextWindow);
    }
}

void
TdmaListening::OnRadioOn() const
{
    if (m_book)
    {
        m_planner.arm();
    }
}

void
TdmaListening::Close()
{
    CatchUp();
    m_skipped.reset();
    m_sleepEvent.Cancel();
    m_radio.SetListening(TdmaRadio::DATA_PLANE, false);
}

void
TdmaListening::Dispose()
{
    m_book = nullptr;
    m_skipped.reset();
    m_sleepEvent.Cancel();
}

} // namespace ns3
