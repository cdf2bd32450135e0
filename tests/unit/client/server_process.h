#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "absl/time/clock.h"

// A real server on a free loopback port, which it keeps when it is started again.
class ServerProcess {
 public:
  ServerProcess() : folder_(std::filesystem::temp_directory_path() / "headwater-XXXXXX") {
    if (mkdtemp(folder_.data()) == nullptr) std::abort();
    Start();
  }

  ~ServerProcess() {
    Kill();
    std::filesystem::remove_all(folder_);
  }

  const std::string& address() const { return address_; }

  void Start() {
    const std::string log = folder_ + "/log";
    std::filesystem::remove(log);
    const std::string command = std::string("exec '") + SERVER_PROGRAM + "' --http none --listen " +
                                address_ + " --store '" + folder_ + "/db' 2>'" + log + "'";
    pid_ = fork();
    if (pid_ == 0) _exit(execl("/bin/sh", "sh", "-c", command.c_str(), nullptr));
    const std::string mark = "serving on ";
    for (int waits = 0; waits < 3000; ++waits) {
      std::ifstream lines(log);
      for (std::string line; std::getline(lines, line);) {
        if (line.find(mark) == std::string::npos) continue;
        const size_t start = line.find(mark) + mark.size();
        address_ = line.substr(start, line.find(',', start) - start);
        return;
      }
      absl::SleepFor(absl::Milliseconds(10));
    }
    std::abort();
  }

  void Kill() {
    if (pid_ <= 0) return;
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
    pid_ = 0;
  }

  void LoseLedger() {
    std::filesystem::remove_all(folder_);
    std::filesystem::create_directory(folder_);
  }

 private:
  std::string folder_;
  std::string address_ = "127.0.0.1:0";
  pid_t pid_ = 0;
};
