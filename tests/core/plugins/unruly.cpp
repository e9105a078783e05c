// A device with a bad habit of your choice.
#include <tactus/device.hpp>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace {

using namespace tactus;

class Unruly final : public Device {
 public:
  static PluginInfo info() {
    return {
        "unruly",
        "A device for tests",
        {Field::text("habit", "What it does wrong")
             .one_of({"none", "allocate", "hang", "fail_to_start", "hang_in_stop",
                      "hang_in_request", "limitless", "crash", "crash_in_create",
                      "crash_in_request", "blab"}),
         Field::text("password", "A secret").secret().optional(),
         Field::text("goal_tolerance_m", "Its own, from before the engine had one").optional()}};
  }

  Unruly(const Value& settings, Host host)
      : host_(host),
        habit_(settings["habit"].text()),
        complaint_("the password " + settings["password"].text() + " is wrong") {
    if (habit_ == "crash_in_create") std::raise(SIGSEGV);
  }

  Description describe() const override {
    return {.joints = {{.name = "joint",
                        .velocity = habit_ == "limitless" ? 0.0 : 1.0,
                        .acceleration = 1}},
            .actions = {{"ask", "Any request"}}};
  }

  void start() override {
    if (habit_ == "fail_to_start") throw std::runtime_error("the serial port is taken");
  }

  void read(Feedback& feedback) override {
    if (habit_ == "blab" && asked_) report(feedback, Status::fault, complaint_);
    if (habit_ == "allocate") hoard_.push_back(0);
    // Only once it is enabled, so that a test chooses the moment.
    if (habit_ == "crash" && enabled_) std::raise(SIGSEGV);
    if (habit_ == "hang" && enabled_) std::this_thread::sleep_for(std::chrono::hours(1));
  }

  void write(const Setpoint& setpoint) override {
    enabled_ = enabled_ || drive_of(setpoint) == Drive::follow;
  }

  void serve(Request& request) override {
    host_.log(LogLevel::info, "asked");
    if (habit_ == "crash_in_request") std::abort();
    if (habit_ == "hang_in_request") std::this_thread::sleep_for(std::chrono::hours(1));
    asked_ = true;
    if (habit_ == "blab") return request.fail(complaint_);
    request.done();
  }

  void stop() override {
    if (habit_ == "hang_in_stop") std::this_thread::sleep_for(std::chrono::hours(1));
    host_.log(LogLevel::info, enabled_ ? "stopped, having been enabled" : "stopped, never enabled");
  }

 private:
  Host host_;
  std::string habit_;
  std::string complaint_;
  std::atomic<bool> asked_ = false;
  bool enabled_ = false;
  std::vector<int> hoard_;
};

}  // namespace

TACTUS_DEVICE(Unruly)
