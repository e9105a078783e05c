"""An ideal arm on robotraconteur-abstract-robot, at that class's own 100 Hz and with its own rules
for modes and sequence numbers. It starts disabled and not homed, and writes a truth file.

Usage: reference_robot.py ROBOT_INFO PORT TRUTH_FILE
"""

import json
import signal
import sys
import time
from pathlib import Path

import numpy as np
import RobotRaconteur as RR
import RobotRaconteurCompanion as RRC
from robotraconteur_abstract_robot import AbstractRobot
from RobotRaconteurCompanion.InfoParser import InfoParser

RRN = RR.RobotRaconteurNode.s
COMPLETE = 3


class Arm(AbstractRobot):
    def __init__(self, info, truth):
        super().__init__(info, len(info.joint_info))
        self._truth = truth
        self._signals = {"lamp": [0.0], "break_down": [0.0], "deaf": [0.0]}
        self._command_mode = self._robot_command_mode["invalid_state"]  # as before a first contact
        self._move_to(np.full(self._joint_count, 0.05))

    def _move_to(self, position):
        self._true_position = np.array(position)
        by_name = dict(zip(self._joint_names, map(float, position), strict=True))
        print(json.dumps({"time_s": time.monotonic(), "position": by_name}), file=self._truth)

    def _run_timestep(self, now):
        self._last_joint_state = self._last_robot_state = self._last_endpoint_state = now
        self._ready = self._enabled and self._homed and not self._error
        self._joint_position = self._true_position
        self._endpoint_pose = np.zeros(1, self._pose_dtype)
        self._endpoint_vel = np.zeros(1, self._spatial_velocity_dtype)
        super()._run_timestep(now)

    def _fill_robot_command(self, now):
        command = super()._fill_robot_command(now)
        if not self._signals["deaf"][0]:
            return command
        self._wire_position_command_sent = False  # as when commands come too late
        return True, None, None

    def _send_robot_command(self, now, position, velocity):
        if position is not None:
            self._move_to(position)

    def _send_enable(self, handler):
        self._enabled = True
        handler(None)

    def _send_disable(self, handler):
        self._enabled = False
        handler(None)

    def _send_reset_errors(self, handler):
        self._error = False
        handler(None)

    def home(self):
        assert self._command_mode == self._robot_command_mode["homing"]
        self._move_to(np.zeros(self._joint_count))
        self._homed = True
        yield COMPLETE

    def async_getf_signal(self, name, handler):
        handler(self._signals[name], None)

    def async_setf_signal(self, name, values, handler):
        self._signals[name] = values
        self._error |= name == "break_down"
        handler(None)


def main():
    flags = RR.RobotRaconteurNodeSetupFlags_ENABLE_TCP_TRANSPORT
    RRC.RegisterStdRobDefServiceTypes(RRN)
    with RR.RobotRaconteurNodeSetup(flags=flags) as setup, open(sys.argv[3], "w", 1) as truth:
        standard = "com.robotraconteur.robotics.robot"
        info = InfoParser(RRN).ParseInfoString(
            Path(sys.argv[1]).read_text(), f"{standard}.RobotInfo"
        )
        arm = Arm(info, truth)
        RRN.RegisterService("robot", f"{standard}.Robot", arm)
        arm._start_robot()
        setup.tcp_transport.StartServer(int(sys.argv[2]), True)
        print("serving", flush=True)
        signal.pause()


main()
