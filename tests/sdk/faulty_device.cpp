// A device with one fault: the one that its file is named after. Under any other name it is sound.
// It wraps the table that the C++ wrapper makes, so that it can also break the ABI itself.
#include <dlfcn.h>
#include <unistd.h>
#include <tactus/device.hpp>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <string>

namespace {

const std::string fault = [] {
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&tactus_device_entry), &library);
  const std::string path = library.dli_fname;
  const std::size_t begin = path.rfind('/') + 1;
  return path.substr(begin, path.rfind(".so") - begin);
}();

/// Whether the fault is KIND_in_STEP. It allocates nothing.
bool is(std::string_view kind, std::string_view step) {
  const std::string_view name = fault;
  return name.starts_with(kind) && name.ends_with(step) &&
         name.size() == kind.size() + std::string_view("_in_").size() + step.size();
}

void misbehave_in(std::string_view step) {
  static std::mutex mutex;
  static void* volatile block = nullptr;
  if (is("throws", step)) throw std::runtime_error("the gearbox is missing");
  if (is("crashes", step)) std::raise(SIGSEGV);
  if (is("exits", step)) std::exit(0);
  if (is("blocks", step)) usleep(100);
  if (is("locks", step)) const std::scoped_lock lock(mutex);
  if (is("allocates", step)) {
    block = std::malloc(8);
    std::free(block);
  }
  if (is("computes", step)) {
    for (const std::clock_t end = std::clock() + CLOCKS_PER_SEC / 500; std::clock() < end;) {
    }
  }
  while (is("hangs", step)) pause();
}

class Faulty final : public tactus::Device {
 public:
  static tactus::PluginInfo info() {
    tactus::Field gain = tactus::Field::number("gain", "Unused").range(0, 1);
    if (fault != "needs_a_setting") gain = gain.defaults_to(fault == "bad_default" ? 2 : 1);
    return {fault, "A device with one fault", {gain}};
  }

  Faulty(const tactus::Value& /*settings*/, tactus::Host host) : host_(host) {
    misbehave_in("create");
  }
  ~Faulty() override { misbehave_in("destroy"); }

  tactus::Description describe() const override {
    misbehave_in("describe");
    tactus::Joint joint{.name = "axis", .lower = -1, .upper = 1, .velocity = 1, .acceleration = 5};
    if (fault == "reversed_limits") std::swap(joint.lower, joint.upper);
    if (fault == "no_velocity_limit") joint.velocity = 0;
    tactus::Description robot{.simulated = true, .joints = {joint}};
    if (fault == "twin_joints") robot.joints.push_back(joint);
    robot.signals = {{"level", "Always one"}};
    return robot;
  }

  void start() override { misbehave_in("start"); }
  void stop() override {
    misbehave_in("stop");
    host_.log(tactus::LogLevel::info, "stopped");
  }

  void read(tactus::Feedback& feedback) override {
    misbehave_in("read");
    const bool once = ++cycles_ == 50;
    feedback.position[0] = fault == "nan_position" && once ? NAN : position_;
    feedback.velocity[0] = fault == "infinite_velocity" ? INFINITY : 0;
    if (fault == "allocates_once" && once) text_.assign(100, 'x');
    if (fault == "writes_past_its_joints") feedback.position[1] = 0;
    if (fault == "unknown_status") feedback.status = 77;
    if (fault == "reports_a_fault") tactus::report(feedback, tactus::Status::fault, "too hot");
    if (fault == "offline") tactus::report(feedback, tactus::Status::offline, "no cable");
    if (fault == "logs_in_read") host_.log(tactus::LogLevel::debug, text_);
    const double level = 1;
    host_.publish_signal(fault == "undeclared_signal" ? 1 : 0, &level, 1);
  }

  void write(const tactus::Setpoint& setpoint) override {
    misbehave_in("write");
    if (tactus::drive_of(setpoint) != tactus::Drive::follow) return;
    misbehave_in("motion");
    if (fault == "moves_backwards") {
      position_ = -setpoint.position[0];
    } else if (fault != "does_not_follow") {
      position_ = setpoint.position[0];
    }
  }

 private:
  tactus::Host host_;
  std::string text_;
  double position_ = 0;
  int cycles_ = 0;
};

}  // namespace

extern "C" const tactus_device_plugin* tactus_device_entry() {
  misbehave_in("load");
  static tactus_device_plugin plugin = *tactus::detail::DeviceAdapter<Faulty>::plugin();
  if (fault == "future_abi") plugin.abi_version = 99;
  if (fault == "short_table") plugin.struct_size = 16;
  if (fault == "no_read") plugin.read = nullptr;
  if (fault == "throws_across_the_abi") {
    plugin.write = [](void*, const tactus_setpoint*) { throw std::runtime_error("uncaught"); };
  }
  return fault == "no_table" ? nullptr : &plugin;
}
