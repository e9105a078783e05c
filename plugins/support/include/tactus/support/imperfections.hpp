// The settings with which every simulator makes its link and its body imperfect.
#pragma once

#include <tactus/field.hpp>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace tactus::support {

/// The defaults are an ideal robot. `delay_s` is simulated_delay_s in a config, and --delay-s on a
/// simulator's command line.
struct Imperfections {
  double delay_s = 0;
  double jitter_s = 0;
  double gap_s = 0;
  double gap_every_s = 5;
  double loss = 0;
  double lag_s = 0;
  double speed_shortfall = 0;
  double noise = 0;
  std::uint32_t seed = 1;
  std::string blocked_while{};
  std::string truth_file{};

  /// A device's own settings, followed by these.
  static std::vector<Field> after(std::vector<Field> settings);
  /// Throws SettingError if any is given for a robot that is not simulated.
  static Imperfections from(const Value& settings, bool simulated = true);

  /// A simulator's own arguments, followed by those of these that are not the default.
  std::vector<std::string> arguments(std::vector<std::string> own = {}) const;
  /// Declares them to a CLI::App, which then fills them in.
  template <typename App>
  void add_options(App& app);

  bool has_ideal_link() const { return delay_s + jitter_s + gap_s + loss == 0; }

 private:
  struct Number {
    double Imperfections::* member;
    const char* name;
    const char* meaning;
    const char* unit;
    double minimum;
    double maximum;
  };
  struct Path {
    std::string Imperfections::* member;
    const char* name;
    const char* meaning;
  };

  static const std::array<Number, 8> numbers;
  static const std::array<Path, 2> paths;
  static constexpr const char* seed_meaning = "Fixes the random jitter, loss and noise";

  static std::string option_for(std::string name);
  /// Empty, or why the text is no value for it.
  static std::string objection(const Number& number, const std::string& text);
};

template <typename App>
void Imperfections::add_options(App& app) {
  const std::string group = "An imperfect link and body";
  for (const Number& number : numbers) {
    app.add_option(option_for(number.name), this->*number.member, number.meaning)
        ->check([&number](const std::string& text) { return objection(number, text); })
        ->group(group);
  }
  app.add_option("--seed", seed, seed_meaning)->group(group);
  for (const Path& path : paths) {
    app.add_option(option_for(path.name), this->*path.member, path.meaning)->group(group);
  }
}

}  // namespace tactus::support
