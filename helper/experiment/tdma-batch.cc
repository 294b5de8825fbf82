// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-batch.h"

#include "tdma-choices.h"
#include "tdma-experiment.h"

#include "ns3/rng-seed-manager.h"

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace ns3::tdma
{
namespace
{

/// A process that does one job, and leaves its error and its columns in a file without a name.
class Child
{
  public:
    explicit Child(const Job& job)
        : m_outcome(*job.outcome)
    {
        // Or the child would print again what is still in the buffers.
        std::cout.flush();
        std::fflush(nullptr);
        m_pid = m_file ? fork() : -1;
        if (m_pid < 0)
        {
            throw InputError(std::string("cannot start a run: ") + std::strerror(errno));
        }
        if (m_pid == 0)
        {
            _exit(Work(job));
        }
    }

    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;

    ~Child()
    {
        if (m_pid > 0)
        {
            kill(m_pid, SIGKILL);
            waitpid(m_pid, nullptr, 0);
        }
    }

    pid_t GetPid() const
    {
        return m_pid;
    }

    /// The process has ended, and wait has given this status.
    void Collect(int status)
    {
        m_pid = 0;
        m_outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
        std::string text;
        std::rewind(m_file.get());
        for (int c = 0; (c = std::fgetc(m_file.get())) != EOF;)
        {
            text += static_cast<char>(c);
        }
        boost::system::error_code error;
        boost::json::parse_options options;
        options.allow_invalid_utf8 = true;
        boost::json::value result = boost::json::parse(text, error, {}, options);
        if (error)
        {
            m_outcome.status = std::max(m_outcome.status, 2);
            m_outcome.error = WIFEXITED(status)
                                  ? "its results could not be saved"
                                  : "ended by signal " + std::to_string(WTERMSIG(status));
            return;
        }
        m_outcome.error = result.at("error").as_string().c_str();
        for (const auto& column : result.at("columns").as_object())
        {
            m_outcome.columns.emplace_back(column.key_c_str(), column.value().as_string().c_str());
        }
    }

  private:
    /// In the child. Returns its exit status.
    int Work(const Job& job) const
    {
        for (int signal : {SIGHUP, SIGINT, SIGTERM})
        {
            if (std::signal(signal, SIG_DFL) == SIG_IGN)
            {
                std::signal(signal, SIG_IGN);
            }
        }
        int status = 2;
        boost::json::object result;
        result["columns"].emplace_object();
        try
        {
            RngSeedManager::SetRun(m_outcome.run);
            // Every run would repeat the same warnings.
            TdmaExperiment experiment(*job.scenario, [](const std::string&) {});
            const TdmaSummary& summary = experiment.Run();
            for (const auto& [name, value] : summary.columns)
            {
                result["columns"].as_object()[name] = value;
            }
            result["error"] = summary.failure;
            status = summary.failure.empty() ? 0 : 1;
        }
        catch (const std::bad_alloc&)
        {
            result["error"] = "out of memory";
        }
        catch (const std::exception& error)
        {
            result["error"] = error.what();
        }
        std::fputs(boost::json::serialize(result).c_str(), m_file.get());
        std::fflush(m_file.get());
        return status;
    }

    TdmaOutcome& m_outcome;
    std::unique_ptr<FILE, int (*)(FILE*)> m_file{std::tmpfile(), &std::fclose};
    pid_t m_pid{0};
};

} // namespace

void
RunJobs(const std::vector<Job>& jobs, const std::function<void(size_t done, size_t all)>& progress)
{
    std::map<pid_t, std::unique_ptr<Child>> running;
    for (size_t next = 0, done = 0; done < jobs.size();)
    {
        if (next < jobs.size() &&
            running.size() < std::max(1U, std::thread::hardware_concurrency()))
        {
            auto child = std::make_unique<Child>(jobs[next++]);
            running.emplace(child->GetPid(), nullptr).first->second.swap(child);
            continue;
        }
        int status = 0;
        pid_t pid = wait(&status);
        if (pid < 0 && errno != EINTR)
        {
            throw InputError(std::string("cannot wait for a run: ") + std::strerror(errno));
        }
        if (auto ended = running.extract(pid))
        {
            ended.mapped()->Collect(status);
            done++;
        }
        if (progress)
        {
            progress(done, jobs.size());
        }
    }
}

} // namespace ns3::tdma
