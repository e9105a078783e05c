#pragma once

#include <tactus/rt/clock.hpp>

#include <array>
#include <atomic>
#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

#include <spdlog/fmt/fmt.h>

#include "core/text/text.hpp"

namespace tactus::check {

/// The findings, printed as they are made, and the step that is under way. It lives in memory that
/// the child shares with its parent, who can so say where a plugin crashed or hung.
class Report {
 public:
  /// `step` is a literal, which has the same address on both sides of the fork.
  void begin(const char* step, double timeout_s) {
    timeout_s_ = timeout_s;
    deadline_ns_ = rt::MonotonicClock::now_ns() + static_cast<std::int64_t>(timeout_s * 1e9);
    step_ = step;
  }

  const char* step() const { return step_; }
  double timeout_s() const { return timeout_s_; }
  bool is_overdue() const { return rt::MonotonicClock::now_ns() > deadline_ns_; }

  static void pass(const char* step, const std::string& text = "") { print("ok", step, text); }
  static void note(const char* step, const std::string& text) { print("note", step, text); }
  void fail(const char* step, const std::string& text) {
    ++failures_;
    print("FAIL", step, text);
  }
  int failures() const { return failures_; }

  /// For the last line. `what` is a literal too.
  void leave_unchecked(const char* what) { unchecked_.at(unchecked_count_++) = what; }
  std::vector<const char*> unchecked() const {
    return {unchecked_.begin(), unchecked_.begin() + unchecked_count_};
  }

  std::atomic<bool> interrupted{false};  // the parent asks the child to stop the robot and end
  std::atomic<bool> finished{false};     // the child ends of its own accord, not by the plugin's

 private:
  static void print(const char* verdict, const char* step, const std::string& text) {
    std::string line = fmt::format("{:<5} {:<9} {}", verdict, step, core::escape_controls(text));
    line.erase(line.find_last_not_of(' ') + 1);
    std::cout << line << '\n' << std::flush;
  }

  std::atomic<const char*> step_{"load"};
  std::atomic<double> timeout_s_{0};
  std::atomic<std::int64_t> deadline_ns_{INT64_MAX};
  std::atomic<int> failures_{0};
  std::array<const char*, 4> unchecked_{};  // the parent reads these once the child has ended
  std::size_t unchecked_count_ = 0;
};

}  // namespace tactus::check
