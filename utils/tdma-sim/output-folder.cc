// SPDX-License-Identifier: GPL-2.0-only
#include "output-folder.h"

#include "ns3/tdma-file-error.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <unistd.h>
#include <vector>

namespace ns3::sim
{

namespace fs = std::filesystem;

OutputFolder::Cleaner::Cleaner()
{
    std::array<int, 2> ends{-1, -1};
    if (::pipe(ends.data()) == 0 && fork() == 0)
    {
        // Out of reach of a Ctrl-C, and no holder of the run's output.
        setsid();
        for (int file : {ends[1], STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        {
            close(file);
        }
        std::string folder;
        char byte = 0;
        for (ssize_t got = 0; (got = read(ends[0], &byte, 1)) > 0 || (got < 0 && errno == EINTR);)
        {
            folder.append(got > 0 ? 1 : 0, byte);
        }
        // The path ends in a zero, so that a part of one is never taken for it.
        if (!folder.empty() && folder.back() == 0)
        {
            std::error_code ignored;
            fs::remove_all(folder.c_str(), ignored);
        }
        _exit(0);
    }
    close(ends[0]);
    pipe = ends[1];
}

OutputFolder::OutputFolder(const std::string& path, Cleaner cleaner)
    : m_path(path),
      m_cleaner(cleaner.pipe)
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
    // Without a cleaner the run is as good, and only a signal leaves the folder behind.
    auto handler = std::signal(SIGPIPE, SIG_IGN);
    [[maybe_unused]] ssize_t written = write(m_cleaner, staging.c_str(), staging.size() + 1);
    std::signal(SIGPIPE, handler);
    // A file that grows beyond a limit is then a failed write.
    std::signal(SIGXFSZ, SIG_IGN);
}

OutputFolder::~OutputFolder()
{
    std::error_code ignored;
    fs::remove_all(m_staging, ignored);
    close(m_cleaner);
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
