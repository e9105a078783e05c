#pragma once

#include <string>
#include <vector>

#include "settings.hpp"

namespace tactus::robomaster {

/// The defaults of a simulated robot, but for these changes.
inline Settings settings_with(const Value& changes = Value::record()) {
  Value values = Value::record({{"simulate", true}});
  for (const Field& field : declared_settings()) {
    const Value* change = changes.find(field.name);
    values.set(field.name, change != nullptr ? *change : field.default_value);
  }
  return Settings(values);
}

inline Settings fully_fitted(Value changes = Value::record()) {
  changes.set("modules",
              std::vector<std::string>{"gimbal", "blaster", "arm", "gripper", "sensor_adapter"});
  changes.set("servos", std::vector{1});
  changes.set("distance_sensors", std::vector{1});
  return settings_with(changes);
}

}  // namespace tactus::robomaster
