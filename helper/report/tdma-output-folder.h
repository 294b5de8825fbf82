// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_OUTPUT_FOLDER_H
#define TDMA_OUTPUT_FOLDER_H

#include <filesystem>
#include <string>

namespace ns3
{

/**
 * Keeps a run's files aside until all are whole, so that a failed run spoils no earlier results.
 * What a killed process leaves behind is removed by the next that writes to the same folder.
 */
class TdmaOutputFolder
{
  public:
    /// Throws TdmaFileError, before any time is spent on a run that could not be saved.
    explicit TdmaOutputFolder(const std::string& path);
    /// Removes the files that have not been published.
    ~TdmaOutputFolder();
    TdmaOutputFolder(const TdmaOutputFolder&) = delete;
    TdmaOutputFolder& operator=(const TdmaOutputFolder&) = delete;

    /// Where to write the file that is to have this name.
    std::string Stage(const std::string& name) const;
    /// Moves the staged files into the folder. Throws TdmaFileError.
    void Publish();

  private:
    std::filesystem::path m_path;
    std::filesystem::path m_staging;
    int m_lock{-1};
};

namespace tdma
{

/// Throws TdmaFileError.
void WriteFile(const std::string& filename, const std::string& text);

} // namespace tdma

} // namespace ns3

#endif
