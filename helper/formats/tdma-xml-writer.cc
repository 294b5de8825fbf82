// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-xml-writer.h"

#include "tdma-file-error.h"

#include "ns3/tdma-version.h"

#include <libxml/xmlwriter.h>

#include <cerrno>
#include <cstring>

namespace ns3
{
namespace
{

const xmlChar*
AsXml(const char* text)
{
    return reinterpret_cast<const xmlChar*>(text);
}

} // namespace

TdmaXmlWriter::TdmaXmlWriter(const std::string& filename)
    : m_filename(filename),
      m_file(filename, std::ios::binary)
{
    Check(0);
    // Through a stream of our own, since libxml2 would read a file name as a URI.
    auto write = [](void* file, const char* bytes, int length) {
        static_cast<std::ofstream*>(file)->write(bytes, length);
        return length;
    };
    m_writer = xmlNewTextWriter(xmlOutputBufferCreateIO(write, nullptr, &m_file, nullptr));
    Check(m_writer ? xmlTextWriterSetIndent(m_writer, 1) : -1);
    Check(xmlTextWriterSetIndentString(m_writer, AsXml("  ")));
    Check(xmlTextWriterStartDocument(m_writer, nullptr, "UTF-8", nullptr));
    std::string origin = " Written by " + TdmaGetVersion() + " ";
    Check(xmlTextWriterWriteComment(m_writer, AsXml(origin.c_str())));
}

TdmaXmlWriter::~TdmaXmlWriter()
{
    xmlFreeTextWriter(m_writer);
}

TdmaXmlWriter&
TdmaXmlWriter::Open(const char* element)
{
    Check(xmlTextWriterStartElement(m_writer, AsXml(element)));
    return *this;
}

TdmaXmlWriter&
TdmaXmlWriter::Set(const char* attribute, const std::string& value)
{
    Check(xmlTextWriterWriteAttribute(m_writer, AsXml(attribute), AsXml(value.c_str())));
    return *this;
}

TdmaXmlWriter&
TdmaXmlWriter::Set(const char* attribute, uint64_t value)
{
    return Set(attribute, std::to_string(value));
}

void
TdmaXmlWriter::Close()
{
    Check(xmlTextWriterEndElement(m_writer));
}

void
TdmaXmlWriter::Finish()
{
    Check(xmlTextWriterEndDocument(m_writer));
    m_file.close();
    Check(0);
}

void
TdmaXmlWriter::Check(int result) const
{
    if (result < 0 || !m_file)
    {
        throw TdmaFileError(m_filename, std::string("cannot write: ") + std::strerror(errno));
    }
}

} // namespace ns3
