// A simulated arm's files, truth_file and blocked_while, which the loop thread must not touch.
#pragma once

#include <tactus/rt/latest.hpp>
#include <tactus/support/arm_state.hpp>
#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/truth_file.hpp>

#include <atomic>
#include <chrono>
#include <thread>

namespace tactus::support {

class Witness {
 public:
  Witness(std::vector<Joint> joints, const ArmState& start, Imperfections imperfections)
      : joints_(std::move(joints)),
        imperfections_(std::move(imperfections)),
        file_(imperfections_.truth_file) {
    see(start);
    look_at_files();
    thread_ = std::jthread([this](const std::stop_token& token) {
      while (!token.stop_requested()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        look_at_files();
      }
    });
  }

  // For the loop thread.
  void see(const ArmState& truth) { truth_.write(truth); }
  bool is_blocked() const { return blocked_; }

 private:
  void look_at_files() {
    blocked_ = support::is_blocked(imperfections_);
    const ArmState& truth = truth_.read();
    std::vector<TrueJoint> joints;
    joints.reserve(joints_.size());
    for (std::size_t i = 0; i < joints_.size(); ++i) {
      joints.push_back({joints_[i].name, truth.position[i], truth.velocity[i]});
    }
    file_.write(steady_now_s(), joints);
  }

  rt::Latest<ArmState> truth_;
  std::vector<Joint> joints_;
  Imperfections imperfections_;
  TruthFile file_;
  std::atomic<bool> blocked_{false};
  std::jthread thread_;  // last, so that it ends first
};

}  // namespace tactus::support
