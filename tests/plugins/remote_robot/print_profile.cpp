// Prints those parts of a remote's description that the JSON API does not show.
// Usage: print_remote_profile URL
#include <bit>
#include <iostream>

#include "link.hpp"

namespace {

template <typename Numbers>
void print(const char* label, const Numbers& numbers) {
  std::cout << label;
  using Array = std::array<double, sizeof(Numbers) / sizeof(double)>;
  for (const double number : std::bit_cast<Array>(numbers)) std::cout << ' ' << number;
  std::cout << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  tactus::remote::Link link({argv[1], "", ""}, [] { return false; });
  const tactus::Description robot = link.connect(std::chrono::seconds(30)).description;
  std::cout << "device " << robot.device_name << '\n';
  print("origin", robot.origin);
  for (const tactus::Chain& chain : robot.chains) {
    std::cout << "flange " << chain.flange_name << '\n';
    for (const std::string& name : chain.link_names) std::cout << "link " << name << '\n';
    for (const tactus::Inertia& inertia : chain.inertias) print("inertia", inertia);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
