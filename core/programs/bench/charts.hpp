// Pictures of a distribution.
#pragma once

#include <tactus/statistics.hpp>

#include <string>

namespace tactus::core {

/// Two rows a decade; the bars are logarithmic, so that a single outlier shows.
std::string terminal_histogram(const Distribution& times);

/// The share of cycles later than each time, on log axes.
std::string svg_plot(const Distribution& lateness, const std::string& title);

}  // namespace tactus::core
