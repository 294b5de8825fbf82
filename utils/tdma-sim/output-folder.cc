// SPDX-License-Identifier: GPL-2.0-only
#include "output-folder.h"

#include "ns3/tdma-file-error.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <vector>

namespace ns3::sim
{

namespace fs = std::filesystem;

OutputFolder::OutputFolder(const std::string& path)
    : m_path(path)
{
    std::error_code error;
    fs::create_directories(m_path, error);
    std::string staging = m_path / ".unfinished-XXXXXX";
    if (error || !mkdtemp(staging.data()))
    {
        throw TdmaFileError(path,
                            "cannot write results here: " +
                                (error ? error.message() : std::strerror(errno)));
    }
    m_staging = staging;
}

OutputFolder::~OutputFolder()
{
    std::error_code ignored;
    fs::remove_all(m_staging, ignored);
}

std::string
OutputFolder::Stage(const std::string& name) const
{
    return m_staging / name;
}

void
OutputFolder::Publish()
{
    std::vector<fs::path> files(fs::directory_iterator(m_staging), fs::directory_iterator{});
    for (const auto& file : files)
    {
        if (fs::is_directory(m_path / file.filename()))
        {
            throw TdmaFileError(m_path / file.filename(), "a folder is in the way of this result");
        }
    }
    for (const auto& file : files)
    {
        fs::rename(file, m_path / file.filename());
    }
}

void
WriteFile(const std::string& filename, const std::string& text)
{
    std::ofstream file(filename, std::ios::binary);
    file << text;
    file.close();
    if (!file)
    {
        throw TdmaFileError(filename, std::string("cannot write: ") + std::strerror(errno));
    }
}

} // namespace ns3::sim
