/* A device built for an ABI that this engine has never heard of. */
#include <tactus/device_abi.h>

const tactus_device_plugin* tactus_device_entry(void) {
  static const tactus_device_plugin plugin = {.abi_version = 99};
  return &plugin;
}
