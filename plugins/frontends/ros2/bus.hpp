// Topics and services that carry bytes: all that the frontend's logic knows of DDS.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "cdr.hpp"

namespace tactus::ros2 {

inline constexpr std::int64_t to_ns(double time_s) {
  return static_cast<std::int64_t>(time_s * 1e9);
}

/// A message, or a service's request.
struct Sample {
  std::string bytes{};
  Id sender{};                  // its writer or, for a request, the reader that awaits the reply
  std::uint64_t number = 0;     // counts its writer's samples
  std::int64_t sent_ns = 0;     // on the sender's clock
  std::int64_t arrived_ns = 0;  // monotonic
};

/// Who awaits the reply to a request.
struct Caller {
  Id id{};
  std::uint64_t number = 0;
};

enum class Qos : std::uint8_t {
  reliable,
  latched,  // also keeps the last message for late subscribers
  newest,   // never repeats a lost message, and matches any publisher
};

class Publisher {
 public:
  virtual ~Publisher() = default;
  virtual bool has_subscribers() const = 0;
  virtual void publish(const std::string& bytes) = 0;
};

class Service {
 public:
  virtual ~Service() = default;
  virtual void reply(const Caller& caller, std::string bytes) = 0;
  /// Whether its client exists, as far as discovery has told.
  virtual bool knows(const Caller& caller) const = 0;
};

/// Names and types are as ROS writes them: /arm/joint_states, sensor_msgs/msg/JointState. An empty
/// name makes an endpoint that does nothing. Handlers run on the threads that also bring stops, so
/// they must not wait. All else is for one thread at a time, and never waits for a peer.
class Bus {
 public:
  using Handler = std::function<void(Sample)>;

  virtual ~Bus() = default;
  virtual Publisher& advertise(const std::string& name, std::string_view type, Qos qos) = 0;
  virtual void subscribe(const std::string& name, std::string_view type, Qos qos,
                         Handler handler) = 0;
  virtual Service& serve(const std::string& name, std::string_view type, Handler handler) = 0;
  /// When any packet last came from that caller's process. Monotonic, and zero for never.
  virtual std::int64_t heard_ns(const Caller& caller) const = 0;
};

}  // namespace tactus::ros2
