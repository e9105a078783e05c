#pragma once

#include "core/loader/device_instance.hpp"
#include "core/programs/check/options.hpp"
#include "core/programs/check/report.hpp"
#include "core/programs/check/stand_in_host.hpp"

namespace tactus::check {

/// The cycles of a started device: disabled, then moving if that was asked for, then stopped.
void exercise(core::DeviceInstance& device, StandInHost& host, const Options& options,
              Report& report);

}  // namespace tactus::check
