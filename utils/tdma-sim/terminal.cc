// SPDX-License-Identifier: GPL-2.0-only
#include "terminal.h"

#include <chrono>
#include <cmath>
#include <csignal>
#include <iostream>
#include <unistd.h>
#include <utility>

namespace ns3::sim
{
namespace
{

const char* const CLEAR_LINE = "\r\033[K";

volatile std::sig_atomic_t g_signal = 0;
bool g_showsProgress = false;
const std::chrono::steady_clock::time_point START = std::chrono::steady_clock::now();

} // namespace

void
CatchSignals()
{
    struct sigaction action = {};
    action.sa_handler = [](int signal) { g_signal = signal; };
    action.sa_flags = SA_RESETHAND;
    for (int signal : {SIGHUP, SIGINT, SIGTERM})
    {
        // One that nohup or a shell has turned off stays off.
        if (std::signal(signal, SIG_IGN) != SIG_IGN)
        {
            sigaction(signal, &action, nullptr);
        }
    }
    // A file that grows beyond a limit is then a failed write.
    std::signal(SIGXFSZ, SIG_IGN);
}

void
ThrowIfInterrupted()
{
    if (g_signal != 0)
    {
        throw Interrupted{g_signal};
    }
}

void
Warn(const std::string& message)
{
    std::cerr << "tdma-sim: warning: " << message << "\n";
}

void
ShowProgressLine(const std::string& text)
{
    ThrowIfInterrupted();
    if (isatty(STDERR_FILENO) != 0)
    {
        g_showsProgress = true;
        std::cerr << CLEAR_LINE << text << std::flush;
    }
}

void
ShowRunsDone(size_t done, size_t all)
{
    ThrowIfInterrupted();
    if (done == 0)
    {
        return;
    }
    double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - START).count();
    std::string text = std::to_string(done) + " of " + std::to_string(all) + " runs, about " +
                       std::to_string(std::lround(seconds / static_cast<double>(done) *
                                                  static_cast<double>(all - done))) +
                       " s left";
    ShowProgressLine(text);
    if (!g_showsProgress && done * 10 / all != (done - 1) * 10 / all)
    {
        std::cerr << text << "\n";
    }
}

void
EndProgress()
{
    if (std::exchange(g_showsProgress, false))
    {
        std::cerr << CLEAR_LINE;
    }
}

} // namespace ns3::sim
