"""A stand-in for MiRo on rospy, which shares no code and no .msg file with the plugin.

Usage: miro_rospy_robot.py NAME PORT [ALTERED_MESSAGE | mute]. A test steers it by XML-RPC on PORT.
"""

import contextlib
import functools
import io
import json
import sys
import threading
import time
from xmlrpc.server import SimpleXMLRPCServer

import genpy.dynamic
import rospy
from geometry_msgs.msg import Pose2D
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState, Range, Temperature
from std_msgs.msg import ByteMultiArray

FIELDS = {
    "platform_control": """uint32 FLAG_SYNC_PLATFORM=1, uint32 FLAG_SYNC_CORE=2,
        geometry_msgs/Twist body_vel, float32[4] body_config body_config_speed,
        uint32 body_move_flags, geometry_msgs/Pose2D body_move, float32 tail, float32[2] ear_rotate,
        float32 eyelid_closure, int16 blink_time,
        uint8 lights_max_drive lights_dphase lights_phase lights_amp, int8 lights_off,
        uint16[3] lights_rgb, uint16[18] lights_raw, uint16 sound_index_P1 sound_index_P2""",
    "platform_sensors": """int32 time_usec, float32 battery_voltage,
        sensor_msgs/Temperature temperature, sensor_msgs/Imu accel_head accel_body,
        nav_msgs/Odometry odometry, sensor_msgs/JointState joint_state, float32 eyelid_closure,
        uint8 dip_state_phys, sensor_msgs/Range sonar_range, uint8[4] light touch_head touch_body,
        uint8[2] cliff""",
    "platform_state": """int32 time_usec, uint16 P1_release, uint8 P1_mode P1_error_code,
        uint32 P1_R_signals success_r success_w seed, uint16 P2_release P2_bootloader_release,
        uint32 serial_number, uint8 P2_mode, uint32 P2C_R_signals P2L_R_signals P2U_R_signals,
        uint8 num_free_stream_buf, uint16 msg_id_of_last_stream_buf_recv,
        int8 rtc_hrs rtc_min rtc_sec rtc_skew, uint16 P3_release, int16 number_of_loaded_sounds""",
    "core_config": """uint32 FLAG_UPDATE_SIGNALS=1, uint32 P1_W_signals P2B_W_signals
        P2U_W_affect_signals P2U_W_express_signals P2U_W_action_signals P2U_W_body_signals
        P2L_W_signals P2S_W_signals, std_msgs/ByteMultiArray model_pars""",
}


def message_class(name, altered):
    groups = f"Header header, uint32 msg_flags, {FIELDS[name]}".split(",")
    if altered:
        groups.append("uint8 from_another_release")
    lines = [f"{kind} {field}" for kind, *fields in map(str.split, groups) for field in fields]
    for stock in (Pose2D, Odometry, Imu, JointState, Range, Temperature, ByteMultiArray):
        lines += ["=" * 80, f"MSG: {stock._type}", stock._full_text]
    full_name = f"miro_msgs/{name}"
    return genpy.dynamic.generate_dynamic(full_name, "\n".join(lines))[full_name]


def plain(value):
    if hasattr(value, "_slot_types"):
        return {name: plain(getattr(value, name)) for name in value.__slots__}
    return value


class Robot:
    """Reports as measured whatever it was last told, and keeps every message."""

    def __init__(self, name, altered):
        self.types = {kind: message_class(kind, kind == altered) for kind in FIELDS}
        self.received = []
        self.garbage = None
        self.sends_state = True
        self.sensors, self.state = self.types["platform_sensors"](), self.types["platform_state"]()
        self.sensors.joint_state.position = [-0.0873, 0.5, 0.1, -0.1]
        self.sensors.cliff = [15, 15]
        self.sensors.time_usec = 2**29 - 1_000_000
        self.publishers = {}
        for kind, message_type in self.types.items():
            topic = f"/miro/{name}/{kind.replace('_', '/')}"
            if kind in ("platform_control", "core_config"):
                rospy.Subscriber(topic, message_type, self._take, kind, tcp_nodelay=True)
            else:
                self.publishers[kind] = rospy.Publisher(topic, message_type, queue_size=100)

    def _take(self, message, kind):
        wire = io.BytesIO()
        message.serialize(wire)
        self.received.append(plain(message) | {"kind": kind, "bytes": wire.tell()})
        if kind == "platform_control":
            self.sensors.odometry.twist.twist = message.body_vel
            for joint, speed in enumerate(message.body_config_speed):
                if speed:
                    self.sensors.joint_state.position[joint] = message.body_config[joint]

    def _publish_for_ever(self):
        start_s, start_us = time.monotonic(), self.sensors.time_usec
        while not rospy.is_shutdown():
            self.sensors.time_usec = (start_us + int((time.monotonic() - start_s) * 1e6)) % 2**29
            if self.garbage is None:
                self.publishers["platform_sensors"].publish(self.sensors)
            else:
                for connection in self.publishers["platform_sensors"].impl.connections:
                    with contextlib.suppress(Exception):  # the plugin may hang up
                        connection.write_data(self.garbage)
            if self.sends_state:
                self.publishers["platform_state"].publish(self.state)
            time.sleep(0.02)

    def count(self):
        return len(self.received)

    def since(self, index):
        return json.dumps(self.received[index:])

    def md5sum(self, kind):
        return self.types[kind]._md5sum

    def set(self, values):
        """By path, such as sensors.sonar_range.range."""
        for path, value in values.items():
            *parents, name = path.split(".")
            setattr(functools.reduce(getattr, parents, self), name, value)


def main(name, port, altered=None):
    rospy.init_node(f"bridge_{name}", disable_signals=True, disable_rosout=True)
    robot = Robot(name, altered)
    if altered != "mute":
        threading.Thread(target=robot._publish_for_ever, daemon=True).start()
    server = SimpleXMLRPCServer(
        ("127.0.0.1", int(port)), logRequests=False, allow_none=True, use_builtin_types=True
    )
    server.register_instance(robot)
    print("ready", flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
