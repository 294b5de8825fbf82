// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_TERMINAL_H
#define TDMA_SIM_TERMINAL_H

// The program's dealings with its user while it works: progress, warnings and Ctrl-C.

#include <cstddef>
#include <string>

namespace ns3::sim
{

/// Thrown once a signal has asked the program to end, so that the unfinished files are removed.
struct Interrupted
{
    int signal;
};

/// From now on, a first SIGHUP, SIGINT or SIGTERM is only noted. A second ends the program at once.
void CatchSignals();
void ThrowIfInterrupted();

void Warn(const std::string& message);
/// On a terminal, replaces the last line of progress. Throws Interrupted.
void ShowProgressLine(const std::string& text);
/// On a terminal after each run, and otherwise at each tenth. Throws Interrupted.
void ShowRunsDone(size_t done, size_t all);
/// Removes the line of progress, if there is one.
void EndProgress();

} // namespace ns3::sim

#endif
