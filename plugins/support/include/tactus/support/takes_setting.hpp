// The setting `takes`, with which a simulated arm follows one kind of set-point, as hardware may.
#pragma once

#include <tactus/description.hpp>

namespace tactus::support {

inline Field takes_setting() {
  return Field::text("takes", "Which set-points the joints follow")
      .one_of({"both", "position", "velocity"})
      .defaults_to("both");
}

inline Takes takes_from(const Value& settings) {
  const std::string& name = settings["takes"].text();
  if (name == "position") return Takes::position;
  return name == "velocity" ? Takes::velocity : Takes::both;
}

}  // namespace tactus::support
