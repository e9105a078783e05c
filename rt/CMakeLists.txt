# Real-time parts that know nothing of robots.
add_library(tactus_rt STATIC src/histogram.cpp src/huge_pages.cpp src/thread_setup.cpp
                             src/wake_signal.cpp)
target_include_directories(tactus_rt PUBLIC include)
target_link_libraries(tactus_rt PUBLIC Boost::headers Threads::Threads)
