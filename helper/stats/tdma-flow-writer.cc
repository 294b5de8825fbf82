// SPDX-License-Identifier: GPL-2.0-only
// FlowMonitor's XML, as plain text: it holds only numbers and fixed words, and libxml2 takes longer
// to write it than a large network takes to run.

#include "tdma-flow-stats.h"

#include "ns3/tdma-file-error.h"
#include "ns3/tdma-frame.h"
#include "ns3/tdma-version.h"

#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <sstream>
#include <unordered_map>

namespace ns3
{
namespace
{

class FlowWriter
{
  public:
    FlowWriter(const std::string& filename, bool histograms, double timeScale)
        : m_filename(filename),
          m_file(filename, std::ios::binary),
          m_hasHistograms(histograms),
          m_timeScale(timeScale),
          m_delayBins{TdmaFlowStats::DELAY_BIN_NS / 1e9 * timeScale, {}},
          m_sizeBins{TdmaFlowStats::SIZE_BIN_BYTES, {}},
          m_interruptionBins{TdmaFlowStats::INTERRUPTION_BIN_NS / 1e9 * timeScale, {}}
    {
        Flush();
    }

    void Write(const TdmaFlows& flows)
    {
        m_text += "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
        m_text += "<!-- Written by " + TdmaGetVersion() + " -->\n<FlowMonitor>\n";
        WriteList("FlowStats", flows, [this](const auto& flow) { WriteStats(flow.second); });
        WriteList("Ipv4FlowClassifier", flows, [this](const auto& flow) { WriteId(flow.first); });
        m_text += "</FlowMonitor>\n";
        Flush();
        m_file.close();
        Check();
    }

  private:
    struct Bins
    {
        double width;
        std::unordered_map<uint64_t, std::string> openings; ///< All of a bin's line but its count.
    };

    template <typename T>
    static std::string ToText(const T& value)
    {
        std::ostringstream text;
        text.precision(12);
        text << value;
        return text.str();
    }

    void Check() const
    {
        if (!m_file)
        {
            throw TdmaFileError(m_filename, std::string("cannot write: ") + std::strerror(errno));
        }
    }

    void Flush()
    {
        m_file.write(m_text.data(), static_cast<std::streamsize>(m_text.size()));
        m_text.clear();
        Check();
    }

    template <typename Number>
    void Put(std::string_view before, Number number, std::string_view after = "\"")
    {
        std::array<char, 24> digits{};
        const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
        m_text.append(before)
            .append(digits.data(), static_cast<size_t>(end - digits.data()))
            .append(after);
    }

    void PutTime(std::string_view before, const Time& time)
    {
        int64_t ns = time.GetNanoSeconds();
        Put(before,
            m_timeScale == 1 ? ns : std::llround(static_cast<double>(ns) * m_timeScale),
            ".0ns\"");
    }

    template <typename Body>
    void WriteList(const std::string& name, const TdmaFlows& flows, Body writeBody)
    {
        constexpr size_t BUFFER_BYTES = 1 << 16;
        m_text += "  <" + name + (flows.empty() ? "/>\n" : ">\n");
        uint64_t number = 0;
        for (const auto& flow : flows)
        {
            Put("    <Flow flowId=\"", ++number);
            writeBody(flow);
            if (m_text.size() > BUFFER_BYTES)
            {
                Flush();
            }
        }
        m_text += flows.empty() ? "" : "  </" + name + ">\n";
    }

    void WriteHistogram(std::string_view name,
                        const TdmaFlowStats::Histogram& histogram,
                        Bins& bins)
    {
        m_text.append("      <").append(name);
        if (histogram.empty())
        {
            m_text += " nBins=\"0\"/>\n";
            return;
        }
        Put(" nBins=\"", histogram.rbegin()->first + 1, "\">\n");
        for (const auto& [index, count] : histogram)
        {
            std::string& opening = bins.openings[index];
            if (opening.empty())
            {
                opening = "        <bin index=\"" + ToText(index) + "\" start=\"" +
                          ToText(static_cast<double>(index) * bins.width) + "\" width=\"" +
                          ToText(bins.width) + "\" count=\"";
            }
            Put(opening, count, "\"/>\n");
        }
        m_text.append("      </").append(name).append(">\n");
    }

    void WriteStats(const TdmaFlowStats& stats)
    {
        PutTime(" timeFirstTxPacket=\"+", stats.timeFirstTxPacket);
        PutTime(" timeFirstRxPacket=\"+", stats.timeFirstRxPacket);
        PutTime(" timeLastTxPacket=\"+", stats.timeLastTxPacket);
        PutTime(" timeLastRxPacket=\"+", stats.timeLastRxPacket);
        PutTime(" delaySum=\"+", stats.delaySum);
        PutTime(" jitterSum=\"+", stats.jitterSum);
        PutTime(" lastDelay=\"+", stats.lastDelay);
        Put(" txBytes=\"", stats.txBytes);
        Put(" rxBytes=\"", stats.rxBytes);
        Put(" txPackets=\"", stats.txPackets);
        Put(" rxPackets=\"", stats.rxPackets);
        Put(" lostPackets=\"", stats.lostPackets);
        Put(" timesForwarded=\"", stats.timesForwarded);
        Put(" airPackets=\"", stats.airPackets);

        if (stats.drops.empty() && !m_hasHistograms)
        {
            m_text += "/>\n";
            return;
        }
        m_text += ">\n";
        for (const auto& [reason, drops] : stats.drops)
        {
            Put("      <packetsDropped reasonCode=\"", static_cast<int>(reason));
            Put(" number=\"", drops.packets, "\" reason=\"" + ToText(reason) + "\"/>\n");
            Put("      <bytesDropped reasonCode=\"", static_cast<int>(reason));
            Put(" bytes=\"", drops.bytes, "\"/>\n");
        }
        if (m_hasHistograms)
        {
            WriteHistogram("delayHistogram", stats.delayHistogram, m_delayBins);
            WriteHistogram("jitterHistogram", stats.jitterHistogram, m_delayBins);
            WriteHistogram("packetSizeHistogram", stats.packetSizeHistogram, m_sizeBins);
            WriteHistogram("flowInterruptionsHistogram",
                           stats.flowInterruptionsHistogram,
                           m_interruptionBins);
        }
        m_text += "    </Flow>\n";
    }

    void WriteId(const TdmaFlowId& id)
    {
        // Readers of the format know only TCP and UDP.
        constexpr int UDP = 17;
        m_text.append(" sourceAddress=\"").append(TdmaAddressToString(id.source));
        m_text.append("\" destinationAddress=\"").append(TdmaAddressToString(id.destination));
        Put("\" protocol=\"", UDP);
        Put(" sourcePort=\"", int{id.scope});
        Put(" destinationPort=\"", int{id.scope});
        m_text += id.scope == TdmaFlowId::ONE_HOP ? " scope=\"one-hop\"/>\n"
                                                  : " scope=\"end-to-end\"/>\n";
    }

    std::string m_filename;
    std::ofstream m_file;
    std::string m_text;
    bool m_hasHistograms;
    double m_timeScale;
    Bins m_delayBins;
    Bins m_sizeBins;
    Bins m_interruptionBins;
};

} // namespace

void
TdmaWriteFlows(const TdmaFlows& flows,
               const std::string& filename,
               bool histograms,
               double timeScale)
{
    FlowWriter(filename, histograms, timeScale).Write(flows);
}

} // namespace ns3
