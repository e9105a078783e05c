#include <tactus/support/imperfections.hpp>

#include <algorithm>
#include <cstdlib>
#include <sstream>

namespace tactus::support {
namespace {

std::string key_for(const char* name) { return std::string("simulated_") + name; }

std::string text_of(double number) {
  std::ostringstream text;
  text.precision(12);
  text << number;
  return text.str();
}

}  // namespace

constexpr std::array<Imperfections::Number, 8> Imperfections::numbers{{
    {&Imperfections::delay_s, "delay_s", "The link's delay, each way", "s", 0, 1},
    {&Imperfections::jitter_s, "jitter_s", "Up to this much more delay, at random", "s", 0, 1},
    {&Imperfections::gap_s, "gap_s", "How long the link stalls in a gap", "s", 0, 10},
    {&Imperfections::gap_every_s, "gap_every_s", "From one gap to the next", "s", 0.1, 3600},
    {&Imperfections::loss, "loss", "The share of state messages that are lost", "", 0, 1},
    {&Imperfections::lag_s, "lag_s", "The time constant with which the motors follow", "s", 0, 10},
    {&Imperfections::speed_shortfall, "speed_shortfall",
     "The share of the commanded speed that the motors lack; at 1 they are dead", "", 0, 1},
    {&Imperfections::noise, "noise", "The largest error of a reported position", "rad or m", 0, 1},
}};

constexpr std::array<Imperfections::Path, 2> Imperfections::paths{{
    {&Imperfections::blocked_while, "blocked_while", "The body is blocked while this file exists"},
    {&Imperfections::truth_file, "truth_file", "Where to write what the body really does"},
}};

std::vector<Field> Imperfections::after(std::vector<Field> settings) {
  const Imperfections ideal;
  for (const Number& number : numbers) {
    settings.push_back(Field::number(key_for(number.name), number.meaning)
                           .in(number.unit)
                           .range(number.minimum, number.maximum)
                           .defaults_to(ideal.*number.member));
  }
  settings.push_back(
      Field::integer(key_for("seed"), seed_meaning).range(0, UINT32_MAX).defaults_to(ideal.seed));
  for (const Path& path : paths) {
    settings.push_back(Field::path(key_for(path.name), path.meaning).optional());
  }
  return settings;
}

Imperfections Imperfections::from(const Value& settings, bool simulated) {
  Imperfections given;
  const auto take = [&](const char* name, auto& member, const auto& value) {
    if (!simulated && member != value) throw SettingError(key_for(name), "needs simulate = true");
    member = value;
  };
  for (const Number& number : numbers) {
    take(number.name, given.*number.member, settings[key_for(number.name)].number());
  }
  take("seed", given.seed, static_cast<std::uint32_t>(settings[key_for("seed")].integer()));
  for (const Path& path : paths) {
    take(path.name, given.*path.member, settings[key_for(path.name)].text());
  }
  if (given.gap_s >= given.gap_every_s) {
    throw SettingError(key_for("gap_s"), "must be less than " + key_for("gap_every_s"));
  }
  return given;
}

std::vector<std::string> Imperfections::arguments(std::vector<std::string> own) const {
  const Imperfections ideal;
  const auto add = [&own](const char* name, const std::string& value) {
    own.push_back(option_for(name));
    own.push_back(value);
  };
  for (const Number& number : numbers) {
    const double value = this->*number.member;
    if (value != ideal.*number.member) add(number.name, text_of(value));
  }
  if (seed != ideal.seed) add("seed", std::to_string(seed));
  for (const Path& path : paths) {
    if (!(this->*path.member).empty()) add(path.name, this->*path.member);
  }
  return own;
}

std::string Imperfections::option_for(std::string name) {
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

std::string Imperfections::objection(const Number& number, const std::string& text) {
  const double value = std::strtod(text.c_str(), nullptr);
  if (value >= number.minimum && value <= number.maximum) return "";
  return "expected a number from " + text_of(number.minimum) + " to " + text_of(number.maximum);
}

}  // namespace tactus::support
