// What a MiRo offers to the engine, and the values behind its signals and actions.
#pragma once

#include <tactus/host.hpp>

#include <span>
#include <string_view>

#include "model.hpp"

namespace tactus::miro {

Description describe_miro(const NeckAngles& neck_speeds_rad_s = default_neck_speeds_rad_s);

/// The numbers behind a writable signal.
std::span<double> signal_in(Appearance& appearance, std::string_view name);

void publish_signals(const Host& host, Appearance appearance);
void publish_signals(const Host& host, const Sensors& sensors);
void publish_signals(const Host& host, const State& state);

/// For `blink` and `play_sound`. Throws std::invalid_argument for a sound that the bank lacks.
Pulse pulse_for(std::string_view action, const Value& arguments);

}  // namespace tactus::miro
