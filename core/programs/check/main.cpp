// Runs a plugin's life cycle in a child process, and watches that child for crashes and hangs.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <iostream>
#include <new>
#include <optional>
#include <system_error>

#include "core/config/document.hpp"
#include "core/process/signal_watch.hpp"
#include "core/programs/check/life_cycle.hpp"

namespace tactus::check {
namespace {

constexpr int failure = 1;
constexpr int bad_usage = 2;

[[noreturn]] void be_the_child(const Options& options, Report& report) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  int status = 0;
  try {
    run_life_cycle(options, report);
  } catch (const core::ConfigError& error) {
    std::cerr << "error: " << error.what() << '\n';
    status = bad_usage;
  }
  report.finished = true;
  _exit(status);  // like the engine, it runs no static destructors
}

/// Gives the child's wait status, or nothing if it hung and was killed.
std::optional<int> wait_for(pid_t child, const sigset_t& signals, Report& report) {
  const timespec poll_period = rt::to_timespec(20'000'000);
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (report.is_overdue()) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      return std::nullopt;
    }
    if (sigtimedwait(&signals, nullptr, &poll_period) > 0) report.interrupted = true;
  }
  return status;
}

int conclude(std::optional<int> status, Report& report) {
  if (!status) {
    report.fail(report.step(), fmt::format("hangs: no return within {} s", report.timeout_s()));
  } else if (WIFSIGNALED(*status)) {
    report.fail(report.step(), fmt::format("crashed: {}", strsignal(WTERMSIG(*status))));
  } else if (!report.finished) {
    report.fail(report.step(), fmt::format("exited with status {}", WEXITSTATUS(*status)));
  } else if (WEXITSTATUS(*status) == bad_usage) {
    return bad_usage;
  }
  const int count = report.failures();
  if (count > 0) {
    std::cout << fmt::format("Failed, with {} problem{}.\n", count, count == 1 ? "" : "s");
  } else if (report.interrupted) {
    std::cout << "Interrupted.\n";
  } else if (report.unchecked().empty()) {
    std::cout << "Passed.\n";
  } else {
    std::cout << "No problem was found, but the check is incomplete.\n";
    for (const char* what : report.unchecked()) std::cout << "Not checked: " << what << ".\n";
  }
  return count > 0 || report.interrupted ? failure : 0;
}

int check(const Options& options) {
  // Both processes block these: the parent takes them, and lets the child stop its robot first.
  const sigset_t signals = core::ending_signals();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);

  void* shared =
      mmap(nullptr, sizeof(Report), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "mmap");
  Report& report = *new (shared) Report;
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (child == 0) be_the_child(options, report);
  return conclude(wait_for(child, signals, report), report);
}

}  // namespace
}  // namespace tactus::check

int main(int argc, char** argv) try {
  using namespace tactus::check;
  return check(Options::from_arguments({argv + 1, argv + argc}));
} catch (const std::logic_error&) {
  std::cerr << "error: this program is run by `tactus check-plugin PATH`\n";
  return tactus::check::bad_usage;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return tactus::check::failure;
}
