// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_OUTPUT_FOLDER_H
#define TDMA_SIM_OUTPUT_FOLDER_H

#include <filesystem>
#include <string>

namespace ns3::sim
{

/// Keeps a run's files aside until all are whole, so that a failed run spoils no earlier results.
class OutputFolder
{
  public:
    /// Throws TdmaFileError, before any time is spent on a run that could not be saved.
    /// A process that removes the unfinished files when this one ends in any way, also by a signal.
    /// It is best made while this one is small.
    struct Cleaner
    {
        Cleaner();

        int pipe{-1}; ///< It reads the folder's path from this, until it is closed.
    };

    explicit OutputFolder(const std::string& path, Cleaner cleaner = {});
    ~OutputFolder();
    OutputFolder(const OutputFolder&) = delete;
    OutputFolder& operator=(const OutputFolder&) = delete;

    /// Where to write the file that is to have this name.
    std::string Stage(const std::string& name) const;
    void Publish();

  private:
    std::filesystem::path m_path;
    std::filesystem::path m_staging;
    int m_cleaner{-1};
};

/// Throws TdmaFileError.
void WriteFile(const std::string& filename, const std::string& text);

} // namespace ns3::sim

#endif
