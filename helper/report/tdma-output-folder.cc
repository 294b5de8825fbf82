// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-output-folder.h"

#include "ns3/tdma-file-error.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <sys/file.h>
#include <unistd.h>
#include <vector>

namespace ns3
{
namespace
{

namespace fs = std::filesystem;

const char* const UNFINISHED = ".unfinished-";

/// A lock ends with its process, however that ends. Returns its descriptor, or -1 if it is held.
int
LockFolder(const fs::path& folder)
{
    int lock = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0)
    {
        close(lock);
        return -1;
    }
    return lock;
}

void
RemoveAbandoned(const fs::path& folder)
{
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder, ignored))
    {
        // An empty one may be that of a run which is about to take its lock.
        bool isCandidate = entry.path().filename().string().rfind(UNFINISHED, 0) == 0 &&
                           !fs::is_empty(entry.path(), ignored);
        if (int lock = isCandidate ? LockFolder(entry.path()) : -1; lock >= 0)
        {
            fs::remove_all(entry.path(), ignored);
            close(lock);
        }
    }
}

} // namespace

TdmaOutputFolder::TdmaOutputFolder(const std::string& path)
    : m_path(path)
{
    std::error_code error;
    fs::create_directories(m_path, error);
    RemoveAbandoned(m_path);
    std::string staging = m_path / (std::string(UNFINISHED) + "XXXXXX");
    if (error || !mkdtemp(staging.data()))
    {
        throw TdmaFileError(path,
                            "cannot write results here: " +
                                (error ? error.message() : std::strerror(errno)));
    }
    m_staging = staging;
    m_lock = LockFolder(m_staging);
}

TdmaOutputFolder::~TdmaOutputFolder()
{
    std::error_code ignored;
    fs::remove_all(m_staging, ignored);
    if (m_lock >= 0)
    {
        close(m_lock);
    }
}

std::string
TdmaOutputFolder::Stage(const std::string& name) const
{
    return m_staging / name;
}

void
TdmaOutputFolder::Publish()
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
tdma::WriteFile(const std::string& filename, const std::string& text)
{
    std::ofstream file(filename, std::ios::binary);
    file << text;
    file.close();
    if (!file)
    {
        throw TdmaFileError(filename, std::string("cannot write: ") + std::strerror(errno));
    }
}

} // namespace ns3
