"""An ideal arm on robotraconteur-abstract-robot, for raconteur_latency.py: like sim_arm, it reads
back in one cycle what was written in the last. It listens on loopback, without discovery.

Usage: raconteur_reference.py URL_OF_THE_ROBOT_TO_COPY PORT
"""

import signal
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import RobotRaconteur as RR
import RobotRaconteurCompanion as RRC
from robotraconteur_abstract_robot import AbstractRobot

RRN = RR.RobotRaconteurNode.s
TYPE = "com.robotraconteur.robotics.robot.Robot"


class IdealArm(AbstractRobot):  # type: ignore[misc]
    """It computes no kinematics, which favours it over Tactus."""

    def __init__(self, info: Any) -> None:
        super().__init__(info, len(info.joint_info))
        self._update_period = 0.001
        self._enabled = self._ready = self._homed = True
        self._written = np.zeros(self._joint_count)
        self._pose = np.zeros(1, self._pose_dtype)
        self._twist = np.zeros(1, self._spatial_velocity_dtype)

    def _run_timestep(self, now: float) -> None:
        self._last_joint_state = self._last_robot_state = self._last_endpoint_state = now
        self._joint_position = self._written
        self._endpoint_pose, self._endpoint_vel = self._pose, self._twist
        super()._run_timestep(now)

    def _send_robot_command(self, now: float, position: Any, velocity: Any) -> None:
        if position is not None:
            self._written = self._position_command = np.array(position)

    def _send_enable(self, handler: Callable[[None], None]) -> None:
        handler(None)

    _send_disable = _send_reset_errors = _send_enable


def main() -> None:
    flags = (
        RR.RobotRaconteurNodeSetupFlags_ENABLE_TCP_TRANSPORT
        | RR.RobotRaconteurNodeSetupFlags_DISABLE_STRINGTABLE
    )
    RRC.RegisterStdRobDefServiceTypes(RRN)
    with RR.RobotRaconteurNodeSetup(flags=flags) as setup:
        original = RRN.ConnectService(sys.argv[1])
        arm = IdealArm(original.robot_info)
        RRN.DisconnectService(original)
        RRN.RegisterService("robot", TYPE, arm)
        arm._start_robot()
        setup.tcp_transport.StartServer(int(sys.argv[2]), True)
        print("serving", flush=True)
        signal.pause()


if __name__ == "__main__":
    main()
