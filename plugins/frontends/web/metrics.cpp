#include "metrics.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

namespace tactus::web {
namespace {

constexpr double us_per_s = 1e6;
// Fixed, because a query cannot add up buckets that come and go.
constexpr std::array<double, 16> bounds_us{1,   2,   5,   10,  20,  50,  100, 200,
                                           500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5};

std::string number_text(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "+Inf" : "-Inf";
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

class Exposition {
 public:
  using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  /// The samples that follow belong to it.
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = "tactus_" + std::string(name);
    text_.append("# HELP ").append(name_).append(" ").append(help).append("\n");
    text_.append("# TYPE ").append(name_).append(" ").append(type).append("\n");
  }

  template <typename Number>
  void sample(Number value, Labels labels = {}, std::string_view suffix = {}) {
    text_.append(name_).append(suffix);
    char separator = '{';
    for (const auto& [label, content] : labels) {
      text_.append(1, std::exchange(separator, ',')).append(label).append("=\"");
      append_escaped(content);
      text_ += '"';
    }
    if (labels.size() > 0) text_ += '}';
    text_.append(" ").append(number_text(static_cast<double>(value))).append("\n");
  }

  void histogram(std::string_view name, std::string_view help, const Distribution& distribution) {
    family(name, "histogram", help);
    std::uint64_t count = 0;
    auto bucket = distribution.buckets.begin();
    const auto count_up_to = [&](double bound_us) {
      for (; bucket != distribution.buckets.end() && bucket->upper_us <= bound_us; ++bucket) {
        count += bucket->count;
      }
      sample(count, {{"le", number_text(bound_us / us_per_s)}}, "_bucket");
    };
    for (const double bound_us : bounds_us) count_up_to(bound_us);
    count_up_to(unlimited);
    sample(distribution.sum_us / us_per_s, {}, "_sum");
    sample(count, {}, "_count");
  }

  const std::string& text() const { return text_; }

 private:
  void append_escaped(std::string_view content) {
    for (const char letter : content) {
      if (letter == '\\' || letter == '"' || letter == '\n') text_ += '\\';
      text_ += letter == '\n' ? 'n' : letter;
    }
  }

  std::string name_;
  std::string text_;
};

void add_loop(Exposition& out, const EngineInfo& info, const Statistics& statistics) {
  out.family("build_info", "gauge", "The engine's version.");
  out.sample(1, {{"version", info.version}});
  out.family("loop_rate_hertz", "gauge", "The configured rate.");
  out.sample(info.rate_hz);
  out.family("loop_realtime", "gauge", "Whether the loop has real-time scheduling.");
  out.sample(statistics.realtime);
  out.family("loop_cpu_ratio", "gauge", "The share of one core that the loop uses.");
  out.sample(statistics.cpu_percent / 100);
  out.family("loop_cycles_total", "counter", "Cycles run.");
  out.sample(statistics.cycles);
  out.family("loop_missed_cycles_total", "counter", "Cycles skipped after an overrun.");
  out.sample(statistics.missed);
  out.histogram("loop_lateness_seconds", "From a deadline to the start of its cycle.",
                statistics.lateness);
  out.histogram("loop_period_error_seconds", "Error in the time between writes to a device.",
                statistics.period_error);
  out.histogram("loop_work_seconds", "From the start of a cycle to its end.", statistics.work);
}

void add_robots(Exposition& out, const Engine& engine, const Statistics& statistics) {
  const auto& robots = engine.robots();
  std::vector<RobotState> states;
  states.reserve(robots.size());
  for (std::size_t i = 0; i < robots.size(); ++i) states.push_back(engine.state(i));

  const auto each_robot = [&](auto value_of) {
    for (std::size_t i = 0; i < robots.size(); ++i) {
      out.sample(value_of(i), {{"robot", robots[i].name}});
    }
  };
  const auto has = [&](std::uint64_t bit) {
    return [&states, bit](std::size_t i) { return (states[i].robot_state_flags & bit) != 0; };
  };
  out.family("robot_online", "gauge", "Whether the device is answering.");
  each_robot([&](std::size_t i) { return !has(flag::communication_failure)(i); });
  out.family("robot_enabled", "gauge", "Whether the robot is enabled.");
  each_robot(has(flag::enabled));
  out.family("robot_ready", "gauge", "Whether the robot may move.");
  each_robot(has(flag::ready));
  out.family("robot_error", "gauge", "Whether an error is latched.");
  each_robot(has(flag::error));
  out.family("robot_emergency_stop", "gauge", "Whether an emergency stop is latched.");
  each_robot(has(flag::estop));
  out.family("robot_command_mode", "gauge", "The command mode, by the standard's number.");
  each_robot([&](std::size_t i) { return states[i].command_mode; });
  out.family("robot_rejected_commands_total", "counter", "Stream commands rejected.");
  each_robot([&](std::size_t i) { return states[i].rejected_commands; });
  out.family("robot_overruns_total", "counter", "Cycles in which the device overran its budget.");
  each_robot([&](std::size_t i) {
    return i < statistics.devices.size() ? statistics.devices[i].overruns : 0;
  });

  const auto& controllers = engine.controllers();
  if (controllers.empty()) return;
  out.family("controller_running", "gauge", "Whether the controller drives its robot.");
  for (std::size_t i = 0; i < controllers.size(); ++i) {
    const std::size_t robot = controllers[i].robot;
    out.sample(std::cmp_equal(states.at(robot).controller, i),
               {{"robot", robots[robot].name}, {"controller", controllers[i].name}});
  }
}

void add_frontends(Exposition& out, const Engine& engine) {
  out.family("frontend_healthy", "gauge", "Whether the frontend is doing its job.");
  for (const FrontendHealth& frontend : engine.frontend_health())
    out.sample(frontend.trouble.empty(), {{"frontend", frontend.name}});
}

}  // namespace

std::string metrics(const Engine& engine) {
  const Statistics statistics = engine.statistics();
  Exposition out;
  add_loop(out, engine.info(), statistics);
  add_robots(out, engine, statistics);
  add_frontends(out, engine);
  return out.text();
}

}  // namespace tactus::web
