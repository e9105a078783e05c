/* An optional part of the device ABI: a plugin asks to run in a process of its own. Plain C99.
 * The config's `isolate` and `isolation_group` have the last word. */
#ifndef TACTUS_ISOLATION_H
#define TACTUS_ISOLATION_H

#include <tactus/device_abi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A plugin that exports this is isolated by default. [main] Called in the engine's process for each
 * robot, with the settings that `create` will get. Robots for which it returns the same text share
 * a process, and NULL shares with none. The text must last until the next call. */
TACTUS_EXPORT const char* tactus_device_isolation(const tactus_value* settings);

#ifdef __cplusplus
}
#endif

/* At file scope, for a plugin whose robots share nothing. */
#define TACTUS_ISOLATE_BY_DEFAULT                                     \
  const char* tactus_device_isolation(const tactus_value* settings) { \
    (void)settings;                                                   \
    return NULL;                                                      \
  }

#endif
