#include "core/programs/bench/charts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <spdlog/fmt/fmt.h>

namespace tactus::core {
namespace {

constexpr int lowest_decade = -2;  // 10 ns

std::string duration_label(double us) {
  if (us >= 1e6) return fmt::format("{:g} s", us / 1e6);
  if (us >= 1e3) return fmt::format("{:g} ms", us / 1e3);
  return us >= 1 ? fmt::format("{:g} µs", us) : fmt::format("{:g} ns", us * 1e3);
}

/// 10 ns, 30 ns, 100 ns, 300 ns ...
double row_limit_us(int row) {
  const int decade = lowest_decade + row / 2;
  return (row % 2 == 0 ? 1 : 3) * std::pow(10, decade);
}

}  // namespace

std::string terminal_histogram(const Distribution& times) {
  constexpr double longest_bar = 48;
  std::map<int, std::uint64_t> counts;
  int row = 0;
  for (const auto& [upper_us, count] : times.buckets) {
    while (upper_us > row_limit_us(row)) ++row;
    counts[row] += count;
  }
  std::string text;
  for (int i = counts.empty() ? 1 : counts.begin()->first; i <= row; ++i) {
    const double share =
        std::log1p(static_cast<double>(counts[i])) / std::log1p(static_cast<double>(times.count));
    text += fmt::format("  up to {:>7} {:>9} ", duration_label(row_limit_us(i)), counts[i]);
    for (int cell = 0; cell < std::ceil(share * longest_bar); ++cell) text += "█";
    text += '\n';
  }
  return text;
}

std::string svg_plot(const Distribution& lateness, const std::string& title) {
  constexpr double left = 90;
  constexpr double right = 730;
  constexpr double top = 50;
  constexpr double bottom = 370;
  const double total = std::max(static_cast<double>(lateness.count), 10.0);
  const int highest_decade =
      std::max(static_cast<int>(std::ceil(std::log10(lateness.max_us + 1))), 1);
  const int share_decades = static_cast<int>(std::ceil(std::log10(total)));
  const auto x = [&](double us) {
    return left + (right - left) * std::max(std::log10(us) - lowest_decade, 0.0) /
                      (highest_decade - lowest_decade);
  };
  const auto y = [&](double share) {
    return top + (bottom - top) * std::min(-std::log10(share) / share_decades, 1.0);
  };

  std::string svg = fmt::format(
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 430" font-family="sans-serif" font-size="13" text-anchor="middle">
<rect width="760" height="430" fill="white"/>
<text x="410" y="28" font-size="15">{}</text>
<text x="410" y="416">lateness</text>
<text transform="translate(20 210) rotate(270)">share of slots that were later</text>
)svg",
      title);
  for (int decade = lowest_decade; decade <= highest_decade; ++decade) {
    const double us = std::pow(10, decade);
    svg += fmt::format(
        "<path d=\"M{0:.1f} {1}V{2}\" stroke=\"#ddd\"/><text x=\"{0:.1f}\" y=\"{3}\">{4}</text>\n",
        x(us), top, bottom, bottom + 20, duration_label(us));
  }
  for (int decade = 0; decade <= share_decades; ++decade) {
    const double share = std::pow(10, -decade);
    svg += fmt::format(
        "<path d=\"M{0} {1:.1f}H{2}\" stroke=\"#ddd\"/><text x=\"{3}\" y=\"{1:.1f}\" dy=\"4\" "
        "text-anchor=\"end\">{4:g}%</text>\n",
        left, y(share), right, left - 8, 100 * share);
  }
  svg += fmt::format(R"(<path fill="none" stroke="#1560bd" stroke-width="2" d="M{} {})", left, top);
  std::uint64_t later = lateness.count;
  for (const auto& [upper_us, count] : lateness.buckets) {
    later -= count;
    svg += fmt::format("H{:.1f}V{:.1f}", x(std::min(upper_us, lateness.max_us)),
                       y(static_cast<double>(later) / total));
  }
  return svg + "\"/>\n</svg>\n";
}

}  // namespace tactus::core
