# From the robot at 50 Hz, on platform/sensors.

Header header
uint32 msg_flags
int32 time_usec                      # wraps at 2^29
float32 battery_voltage
sensor_msgs/Temperature temperature
sensor_msgs/Imu accel_head
sensor_msgs/Imu accel_body
nav_msgs/Odometry odometry           # only the twist is of use, in mm/s and rad/s
sensor_msgs/JointState joint_state   # tilt, lift, yaw, pitch, by index
float32 eyelid_closure
uint8 dip_state_phys
sensor_msgs/Range sonar_range
uint8[4] light
uint8[4] touch_head
uint8[4] touch_body
uint8[2] cliff                       # low means no floor
