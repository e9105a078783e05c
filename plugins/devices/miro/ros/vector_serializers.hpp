// Debian 12's roscpp serialises vectors through std::allocator::rebind, which C++20 removed. These
// give it an allocator that still has one, for each kind of vector in the MiRo's messages.
#pragma once

#include <ros/serialization.h>
#include <std_msgs/MultiArrayDimension.h>

#include <cstdint>
#include <memory>
#include <string>

namespace tactus::miro {

template <typename Item>
struct RebindingAllocator : std::allocator<Item> {
  template <typename Other>
  struct rebind {  // NOLINT(readability-identifier-naming): the standard's name
    using other = std::allocator<Other>;
  };
};

template <typename Item>
using VectorSerializer = ros::serialization::VectorSerializer<Item, RebindingAllocator<Item>>;

}  // namespace tactus::miro

namespace ros::serialization {

template <>
struct VectorSerializer<double, std::allocator<double>> : tactus::miro::VectorSerializer<double> {};

template <>
struct VectorSerializer<std::int8_t, std::allocator<std::int8_t>>
    : tactus::miro::VectorSerializer<std::int8_t> {};

template <>
struct VectorSerializer<std::string, std::allocator<std::string>>
    : tactus::miro::VectorSerializer<std::string> {};

template <>
struct VectorSerializer<std_msgs::MultiArrayDimension,
                        std::allocator<std_msgs::MultiArrayDimension>>
    : tactus::miro::VectorSerializer<std_msgs::MultiArrayDimension> {};

}  // namespace ros::serialization
