#pragma once

// Marks a function in which RealtimeSanitizer stops the program at any allocation, lock or blocking
// call, however deep.
#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
#define TACTUS_NONBLOCKING [[clang::nonblocking]]
#endif
#endif

#ifndef TACTUS_NONBLOCKING
#define TACTUS_NONBLOCKING
#endif
