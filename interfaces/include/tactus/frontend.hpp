// Write a frontend plugin: derive from Frontend and name the class in TACTUS_FRONTEND.
// Unlike a device, a frontend shares C++ types with the engine, so it is built against the same
// API version and standard library.
#pragma once

#include <tactus/commands.hpp>
#include <tactus/description.hpp>
#include <tactus/log_level.hpp>
#include <tactus/robot_state.hpp>
#include <tactus/statistics.hpp>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace tactus {

inline constexpr std::uint32_t frontend_api_version = 2;

struct RobotInfo {
  std::string name;  // letters, digits and underscores, beginning with a letter
  std::string plugin;
  Description description;  // with the config's limits, every default filled in, and the base chain
};

struct ControllerInfo {
  std::string name;
  std::string plugin;
  std::size_t robot = 0;            // the one that it drives
  std::vector<std::size_t> inputs;  // the other robots that it reads
  std::vector<Field> parameters;
};

struct EngineInfo {
  std::string version;
  double rate_hz = 0;
  std::int64_t started_at_ns = 0;   // CLOCK_MONOTONIC
  std::int64_t unix_offset_ns = 0;  // add it to a monotonic time for Unix time; fixed at start
};

struct Problem {
  LogLevel level = LogLevel::error;  // a warning does not keep the robot from moving
  /// communication_failure, emergency_stop, fault, motion_failed, plugin_failed or
  /// rejected_command.
  std::string title;
  std::string reason;
  std::int64_t time_ns = 0;
};

struct FrontendHealth {
  std::string name;
  std::string trouble;  // why it is not doing its job; empty while it is
};

struct Attachment {
  std::string name;
  Pose pose = identity_pose;
};

struct ChainLoad {
  std::optional<Attachment> tool;
  std::optional<Attachment> payload;
};

/// Something that happened beside the stream of states.
struct Notice {
  enum class Kind : std::uint8_t {
    event,              // a device's; data: its record
    parameter_changed,  // data: the new value
    tool_changed,       // name: empty on detaching; data: the chain's number
    payload_changed,    // likewise
    problem,            // name: its title; data: its reason
    command,            // journal; name: such as jog_joint; data: {client, id, arguments}
    result,             // journal; name: its command's; data: {id, outcome, cause, reason, value}
    gap,                // data: how many notices this frontend was too slow to take
  };

  Kind kind = Kind::event;
  std::size_t robot = 0;
  std::int64_t time_ns = 0;
  std::string name;
  Value data;
};

/// The engine as one frontend sees it. Every member may be called from any thread, and none waits
/// for the loop. `robot` is a place in robots(); one past the end throws std::out_of_range.
class Engine {
 public:
  virtual const EngineInfo& info() const = 0;
  virtual const std::vector<RobotInfo>& robots() const = 0;

  /// Names one party that may own motion. The label appears in logs and refusals.
  virtual ClientId open_client(std::string label) = 0;
  /// Brakes whatever that client has set moving.
  virtual void close_client(ClientId client) = 0;

  virtual void submit(std::size_t robot, ClientId client, Command command, Completion done) = 0;
  virtual void stream(std::size_t robot, ClientId client, const StreamCommand& command) = 0;
  /// Counts and explains a stream command that could not be translated.
  virtual void reject_stream(std::size_t robot, std::string reason) = 0;

  /// The newest state that has reached this frontend.
  virtual RobotState state(std::size_t robot) const = 0;
  virtual std::vector<Problem> problems(std::size_t robot) const = 0;
  /// Nothing until the device has published it or a write has succeeded.
  virtual std::optional<std::vector<double>> signal(std::size_t robot, std::size_t index) const = 0;
  /// None until it has a value.
  virtual Value parameter(std::size_t robot, std::size_t index) const = 0;
  /// By chain.
  virtual std::vector<ChainLoad> loads(std::size_t robot) const = 0;
  virtual Statistics statistics() const = 0;

  virtual void log(LogLevel level, const std::string& text) = 0;

  /// How long ago a signal got its value. Nothing while it has none.
  virtual std::optional<double> signal_age_s(std::size_t /*robot*/, std::size_t /*index*/) const {
    return std::nullopt;
  }

  virtual const std::vector<ControllerInfo>& controllers() const {
    static const std::vector<ControllerInfo> none;
    return none;
  }
  /// `controller` is a place in controllers(), and `index` one in its parameters.
  virtual Value controller_parameter(std::size_t /*controller*/, std::size_t /*index*/) const {
    return {};
  }

  /// Tells every frontend's clients why this one is not doing its job. Empty text: it is again.
  virtual void report_trouble(const std::string& /*trouble*/) {}
  /// Of every frontend, this one included. One that hangs has a trouble without saying so.
  virtual std::vector<FrontendHealth> frontend_health() const { return {}; }

 protected:
  ~Engine() = default;
};

struct Delivery {
  /// Zero: states and results come as each cycle ends. Otherwise the same ones come in batches this
  /// far apart, which takes less CPU time.
  std::chrono::milliseconds period{0};
  /// Whether to be told of every frontend's commands and results.
  bool journal = false;
};

/// A derived class also needs `static PluginInfo info()` and a constructor from
/// `(const Value& settings, Engine& engine)`. That may read engine.info() and engine.robots(), but
/// must open nothing: `tactus check` calls it too.
///
/// Each frontend has a thread of its own for on_state, on_notice and completions. Being slow there
/// loses this frontend's states and delays nobody else.
class Frontend {
 public:
  Frontend() = default;
  Frontend(const Frontend&) = delete;
  Frontend& operator=(const Frontend&) = delete;
  virtual ~Frontend() = default;

  virtual Delivery delivery() const { return {}; }
  /// Main thread, once Engine::state works. Throw to fail the engine's start.
  virtual void start() = 0;
  /// After start: where people can reach it, one URL or path each.
  virtual std::vector<std::string> addresses() const { return {}; }
  /// Between start and stop: every robot of one cycle in order, then the next cycle.
  virtual void on_state(const RobotState& /*state*/) {}
  virtual void on_notice(const Notice& /*notice*/) {}
  /// Main thread, if start succeeded. The robots have stopped, every completion has been called,
  /// and further commands are refused at once.
  virtual void stop() = 0;
};

struct FrontendPlugin {
  std::uint32_t api_version;  // checked before anything else is read
  PluginInfo (*info)();
  std::unique_ptr<Frontend> (*create)(const Value& settings, Engine& engine);
};

}  // namespace tactus

#define TACTUS_FRONTEND(Class)                                                       \
  extern "C" TACTUS_EXPORT const ::tactus::FrontendPlugin* tactus_frontend_entry() { \
    static const ::tactus::FrontendPlugin plugin{                                    \
        ::tactus::frontend_api_version, &Class::info,                                \
        [](const ::tactus::Value& settings, ::tactus::Engine& engine) {              \
          return std::unique_ptr<::tactus::Frontend>(new Class(settings, engine));   \
        }};                                                                          \
    return &plugin;                                                                  \
  }
