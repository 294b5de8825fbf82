// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-capture.h"

#include "ns3/tdma-file-error.h"
#include "ns3/tdma-lr-wpan-net-device.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace ns3
{

namespace
{

std::vector<TdmaCapture> g_openCaptures;

} // namespace

TdmaCapture::TdmaCapture(const std::string& filename, const NetDeviceContainer& devices)
    : m_filename(filename)
{
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto device = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i));
        m_namesChannel |= device && device->GetMac()->GetChannelCount() > 1;
    }
    m_file =
        PcapHelper().CreateFile(filename,
                                std::ios::out,
                                m_namesChannel ? tdma::PCAP_TAP_LINK_TYPE : tdma::PCAP_LINK_TYPE);
    if (g_openCaptures.empty())
    {
        Simulator::ScheduleDestroy(&TdmaCapture::CloseAll);
    }
    g_openCaptures.push_back(*this);
}

void
TdmaCapture::Check() const
{
    if (m_file->Fail())
    {
        g_openCaptures.clear();
        throw TdmaFileError(m_filename, std::string("cannot write: ") + std::strerror(errno));
    }
}

void
TdmaCapture::CloseAll()
{
    for (const TdmaCapture& capture : std::exchange(g_openCaptures, {}))
    {
        capture.m_file->Close();
        capture.Check();
    }
}

void
TdmaCapture::Connect(const Ptr<Object>& source,
                     const std::string& trace,
                     const Ptr<tdma::Phy>& phy) const
{
    TdmaConnect<Ptr<const Packet>>(
        source,
        trace,
        [*this, radio = PeekPointer(phy), mac = dynamic_cast<TdmaMac*>(PeekPointer(source))](
            const Ptr<const Packet>& frame) {
            if (!m_namesChannel)
            {
                m_file->Write(Simulator::Now(), frame);
                Check();
                return;
            }
            // Version 0 and the header's length; a 16-bit FCS; the channel, on page 0.
            constexpr uint8_t HEADER = 20;
            std::array<uint8_t, HEADER + 127> bytes{0,
                                                    0,
                                                    HEADER,
                                                    0,
                                                    0,
                                                    0,
                                                    1,
                                                    0,
                                                    1,
                                                    0,
                                                    0,
                                                    0,
                                                    3,
                                                    0,
                                                    3,
                                                    0,
                                                    mac ? mac->GetChannelNumber()
                                                        : tdma::GetChannelNumber(radio)};
            m_file->Write(Simulator::Now(),
                          bytes.data(),
                          HEADER + frame->CopyData(&bytes[HEADER], 127));
            Check();
        });
}

} // namespace ns3
