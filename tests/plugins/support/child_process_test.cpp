#include <tactus/support/child_process.hpp>

#include <gtest/gtest.h>

#include <csignal>

namespace tactus::support {
namespace {

using namespace std::chrono_literals;

TEST(ChildProcess, GetsItsEnvironmentAndEndsWithItsOwner) {
  pid_t pid = 0;
  {
    ChildProcess child({"/bin/sh", "-c", "echo $HOME; exec sleep 100"}, {"HOME=elsewhere"});
    EXPECT_EQ(child.read_line(10s), "elsewhere");
    pid = child.pid();
  }
  EXPECT_EQ(kill(pid, 0), -1);
}

TEST(ChildProcess, ReportsAMissingProgramAndAnEarlyExit) {
  EXPECT_THROW(ChildProcess({"/no/such/program"}), std::system_error);
  ChildProcess child({"/bin/true"});
  EXPECT_THROW(child.read_line(10s), std::runtime_error);
}

}  // namespace
}  // namespace tactus::support
