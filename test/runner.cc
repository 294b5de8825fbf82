// SPDX-License-Identifier: GPL-2.0-only
// Runs the TestSuites outside an ns-3 source tree, which brings a runner of its own.

#include "ns3/test.h"

int
main(int argc, char** argv)
{
    return ns3::TestRunner::Run(argc, argv);
}
