// Turns the first joint, and after 0.2 s does what no controller may.
#include <tactus/controller.hpp>

#include <unistd.h>

#include <csignal>
#include <memory>

namespace {

class Faulty final : public tactus::Controller {
 public:
  static tactus::PluginInfo info() {
    return {"faulty_controller", "Misbehaves", {tactus::Field::text("habit", "")}};
  }

  Faulty(const tactus::Value& settings, tactus::ControllerSetup /*setup*/)
      : habit_(settings["habit"].text()) {}

  tactus::Output output() const noexcept override { return tactus::Output::velocity; }

  void update(tactus::ControlStep& step) override {
    step.output[0] = 0.5;
    if (step.time_s < 0.2) return;
    if (habit_ == "throws") throw std::runtime_error("the matrix is singular");
    if (habit_ == "allocates") kept_ = std::make_unique<double>();
    if (habit_ == "diverges") step.output[0] = tactus::unlimited;
    if (habit_ == "sleeps") usleep(10'000);
    if (habit_ == "crashes") std::raise(SIGSEGV);
    while (habit_ == "hangs") pause();
  }

 private:
  std::string habit_;
  std::unique_ptr<double> kept_;
};

}  // namespace

TACTUS_CONTROLLER(Faulty)
