// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CAPTURE_H
#define TDMA_CAPTURE_H

#include "ns3/net-device-container.h"
#include "ns3/tdma-compat.h"

namespace ns3
{

/// A pcap file, which names each frame's channel if any of its devices uses several.
class TdmaCapture
{
  public:
    TdmaCapture(const std::string& filename, const NetDeviceContainer& devices);
    /// Writes the frames of a trace source, which are on the channel that it is then on if it is a
    /// TdmaMac, and otherwise on that of \p phy.
    void Connect(const Ptr<Object>& source,
                 const std::string& trace,
                 const Ptr<tdma::Phy>& phy) const;

    /// Ends all captures of this run. Throws TdmaFileError if one is not whole, as does any write
    /// that fails.
    static void CloseAll();

  private:
    void Check() const;

    std::string m_filename;
    bool m_namesChannel{false};
    Ptr<PcapFileWrapper> m_file;
};

} // namespace ns3

#endif
