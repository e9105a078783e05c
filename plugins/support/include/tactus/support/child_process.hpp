#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>
#include <vector>

namespace tactus::support {

/// A program that ends with this object, or with the thread that started it, however that dies.
/// It has a session of its own, so Ctrl-C reaches the engine alone, which can still stop its
/// robots.
class ChildProcess {
 public:
  /// `command` begins with the program's path; `environment` holds NAME=VALUE additions. The
  /// descriptor `input` becomes its standard input.
  explicit ChildProcess(std::vector<std::string> command, std::vector<std::string> environment = {},
                        int input = 0);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  /// SIGTERM, and after a second SIGKILL.
  ~ChildProcess();

  pid_t pid() const { return pid_; }
  /// The next line of its standard output. Throws if it exits or the time runs out.
  std::string read_line(std::chrono::milliseconds timeout);

 private:
  std::string program_;
  pid_t pid_ = -1;
  int output_ = -1;
};

}  // namespace tactus::support
