// A frontend that never returns from its first state.
#include <tactus/frontend.hpp>

#include <thread>

namespace {

class Stuck final : public tactus::Frontend {
 public:
  static tactus::PluginInfo info() { return {"stuck", "A frontend for tests"}; }

  Stuck(const tactus::Value& /*settings*/, tactus::Engine& /*engine*/) {}

  void start() override {}
  void on_state(const tactus::RobotState& /*state*/) override {
    std::this_thread::sleep_for(std::chrono::hours(1));
  }
  void stop() override {}
};

}  // namespace

TACTUS_FRONTEND(Stuck)
