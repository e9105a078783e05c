// The client of Reynard's service, with no discovery. It outlasts a library that hangs.
#pragma once

#include <tactus/support/call.hpp>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protocol.hpp"

namespace tactus::reynard {

/// What is wrong with a URL, if anything. Contacts nobody.
std::optional<std::string> url_problem(const std::string& url);

using support::Call;
using support::is_answered;

/// For one thread.
class Link {
 public:
  /// How long Reynard keeps a velocity. Nothing else stops it if the plugin dies.
  static constexpr double drive_timeout_s = 0.25;
  static constexpr std::size_t max_message_bytes = 4096;
  static constexpr std::size_t max_unread_messages = 64;

  struct Messages {
    std::vector<std::string> texts;  // valid UTF-8
    bool overflowed = false;
  };

  /// Once `closing` gives true, all further waiting shares one second.
  Link(std::string url, std::chrono::nanoseconds timeout, std::function<bool()> closing);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  // Only these two wait. They throw if no answer comes in time.
  void connect();
  void stop();

  void disconnect();
  /// The wire's newest sample, in the wire's units, unless that has been taken.
  std::optional<State> take_state();
  Messages take_messages();

  // These are in SI.
  Call<Joints> position();
  Call<> drive(const Joints& velocity);
  Call<> teleport(double x_m, double y_m);
  Call<> set_arm(double q1_rad, double q2_rad, double q3_rad);

  Call<Color> color();
  Call<> set_color(const Color& color);
  Call<> say(const std::string& html);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::reynard
