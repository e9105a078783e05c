#include <tactus/support/child_process.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace tactus::support {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr std::size_t max_line_bytes = 4096;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

void add_inherited(std::vector<std::string>& environment) {
  const std::vector<std::string> given = environment;
  for (char* const* entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const std::string_view name = variable.substr(0, variable.find('=') + 1);
    bool overridden = false;
    for (const std::string& own : given) overridden = overridden || own.starts_with(name);
    if (!overridden) environment.emplace_back(variable);
  }
}

// vfork, because fork would make the engine's locked pages copy-on-write, and posix_spawn cannot
// ask for a signal at the parent's death.
pid_t spawn(char* const* command, char* const* environment, int input, int output) {
  const pid_t parent = getpid();
  sigset_t no_signals;
  sigemptyset(&no_signals);
  const pid_t child = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (child != 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  setsid();
  pthread_sigmask(SIG_SETMASK, &no_signals, nullptr);
  dup2(input, STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  close_range(STDERR_FILENO + 1, ~0U, 0);  // or it would hold other robots' sockets open
  execve(command[0], command, environment);
  _exit(127);
}

}  // namespace

ChildProcess::ChildProcess(std::vector<std::string> command, std::vector<std::string> environment,
                           int input)
    : program_(command.at(0)) {
  std::array<int, 2> ends{};
  if (access(program_.c_str(), X_OK) != 0 || pipe2(ends.data(), O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot run " + program_);
  }
  add_inherited(environment);
  pid_ = spawn(pointers_to(command).data(), pointers_to(environment).data(), input, ends[1]);
  const int error = errno;
  close(ends[1]);
  output_ = ends[0];
  if (pid_ < 0) {
    close(output_);
    throw std::system_error(error, std::generic_category(), "cannot run " + program_);
  }
}

ChildProcess::~ChildProcess() {
  kill(pid_, SIGTERM);
  for (const auto deadline = Clock::now() + 1s; waitpid(pid_, nullptr, WNOHANG) == 0;) {
    if (Clock::now() > deadline) kill(pid_, SIGKILL);
    std::this_thread::sleep_for(2ms);
  }
  close(output_);
}

std::string ChildProcess::read_line(std::chrono::milliseconds timeout) {
  const auto deadline = Clock::now() + timeout;
  std::string line;
  while (line.size() < max_line_bytes) {
    if (Clock::now() > deadline) throw std::runtime_error(program_ + " did not answer in time");
    pollfd readable{output_, POLLIN, 0};
    if (poll(&readable, 1, 50) <= 0) continue;
    char letter = 0;
    if (read(output_, &letter, 1) != 1) throw std::runtime_error(program_ + " has exited");
    if (letter == '\n') break;
    line += letter;
  }
  return line;
}

}  // namespace tactus::support
