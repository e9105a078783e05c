"""What the plugin sends to a server, and how it takes one that misbehaves."""

import itertools
import signal
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest
import RobotRaconteur as RR

from harness.ports import free_port
from harness.processes import wait_until
from harness.raconteur import COMMUNICATION_FAILURE, ERROR, HALT, READY, VELOCITY
from harness.web import call
from plugins.player.scripted_server import DATA, ERR, NACK, POSITION3D, Message, pack


def drive(robot, server, speeds=(0.3, 0)):
    robot.wait_for(READY)
    robot.set_mode(VELOCITY)
    robot.stream_until(list(speeds), lambda _: server.steps[-1:] == ["move"])


def wait_for_step(server, step, since=0):
    """Returns its position."""
    wait_until(lambda: step in server.steps[since:], f"the server to see {step!r}")
    return server.steps.index(step, since)


def sent_before(server, position):
    """The client's last step before that one, wherever the server's replies fell."""
    return [step for step in server.steps[:position] if step != "replied"][-1]


def wait_for_more_commands(server, count=10):
    total = len(server.commands()) + count
    wait_until(lambda: len(server.commands()) >= total, "more commands")


@pytest.mark.parametrize("version", ["1.6.5", "3.1.0"])
def test_power_follows_enable_and_never_the_connection(serve, rover, version):
    server = serve(version, speed=[0.4, 0, 0, 0, 0, 0])  # as an earlier client left it
    robot = rover(port=server.port)
    wait_for_step(server, "power off")
    wait_for_more_commands(server)
    assert "power on" not in server.steps
    assert not any(any(command.payload) for command in server.commands()), "nor the motor flag"

    robot.service.enable()
    assert sent_before(server, wait_for_step(server, "power on")) == "stand"
    wait_until(lambda: robot.service.getf_signal("motor_power")[0] == 1, "the power signal")
    drive(robot, server)

    for stop in (robot.service.disable, robot.device.emergency_stop):
        since = len(server.steps)
        stop()
        assert sent_before(server, wait_for_step(server, "power off", since)) == "stand"
        if stop == robot.service.disable:
            robot.service.enable()
            drive(robot, server)


def test_a_driver_that_refuses_every_request_is_still_driven(serve, rover):
    server = serve(device_reply=NACK)
    robot = rover(port=server.port, enable_on_start=True)
    drive(robot, server)
    assert robot.service.getf_signal("motor_power")[0] == 0
    with pytest.raises(Exception, match="cannot reset its odometry"):
        robot.device.run_action("reset_odometry", {})
    assert not robot.has(ERROR)
    assert server.connections == 1


@pytest.mark.parametrize(("version", "optional"), [("1.6.5", 6), ("3.1.0", 10)])
def test_requests_that_are_never_answered_cost_no_link(serve, rover, version, optional):
    server = serve(version, device_reply=None, unanswered={optional}, pose=[1.0, 0, 0, 0, 0, 0])
    robot = rover(port=server.port, enable_on_start=True, reply_timeout_s=1)
    robot.engine.wait_for_log("did not answer the motor power request")
    with pytest.raises(Exception, match=r"not answered the reset, and the pose is 1\.000 m"):
        robot.act("reset_odometry")
    drive(robot, server)
    assert robot.engine.stop() == 0
    wait_for_step(server, "hung up")
    assert server.steps[-4:] == ["power off", "close", "replied", "hung up"]
    assert server.connections == 1


@pytest.mark.parametrize("stop", ["emergency_stop", "sigterm"])
def test_a_stop_does_not_wait_for_a_reply_in_flight(serve, rover, stop):
    server = serve(power_delay_s=3600)
    robot = rover(port=server.port, enable_on_start=True, reply_timeout_s=60)
    drive(robot, server)
    since = len(server.steps)
    robot.engine.stop() if stop == "sigterm" else robot.device.emergency_stop()
    assert server.steps[wait_for_step(server, "power off", since) - 1] == "stand"
    assert "replied" not in server.steps[since:]


@pytest.mark.parametrize("errs_late", [False, True])
def test_power_is_asked_for_again_if_the_drivers_queue_was_full(serve, rover, errs_late):
    server = serve("1.5", holds_one_request=True, errs_late=errs_late, power_delay_s=0.5)
    robot = rover(port=server.port, enable_on_start=True)
    wait_for_step(server, "power on", wait_for_step(server, "crowded out"))
    assert robot.engine.stop() == 0
    assert [step for step in server.steps if step.startswith("power")][-1] == "power off"
    assert server.connections == 1


def test_a_stop_is_confirmed_only_by_a_server_that_has_read_it(serve, programs):
    server, port = serve(), free_port()
    programs.engine(
        f'[robots.r]\nplugin = "player"\nport = {server.port}\n'
        f"silence_timeout_s = 10\nreply_timeout_s = 10\n[frontends.web]\nport = {port}\n"
    )
    wait_until(lambda: call(port, "robots/r/halt", {})["value"] == {"confirmed": True})
    server.reads = False  # while its states keep coming
    result = call(port, "robots/r/halt", {})
    assert result["value"] == {"confirmed": False}
    assert "may not have reached the robot" in result["reason"]


def test_a_server_that_sends_states_but_reads_nothing_is_offline(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True, reply_timeout_s=1)
    robot.wait_for(READY)
    server.reads = False
    robot.engine.wait_for_log("commands may not reach it")


@pytest.mark.parametrize(
    ("driver", "settings"), [(b"p2os", {}), (b"deadstop", {"base_driver": "p2os"})]
)
def test_a_pioneer_gets_one_more_command_after_the_close(serve, rover, driver, settings):
    server = serve(driver=driver)
    robot = rover(port=server.port, enable_on_start=True, **settings)
    drive(robot, server)
    assert robot.engine.stop() == 0
    first = wait_for_step(server, "hung up")
    assert set(server.steps[first + 1 : wait_for_step(server, "hung up", first + 1)]) == {"stand"}
    assert not any(server.commands()[-1].payload)


def test_position_control_holds_the_pose_and_sends_goals_with_zero_speeds(serve, rover):
    server = serve("1.5", pose=[2.0, -1.0, 0, 0, 0, 0], sends_data=False)
    robot = rover(port=server.port, enable_on_start=True, position_control=True)
    wait_for_step(server, "open")
    server.sends_data = True
    robot.wait_for(READY)
    with pytest.raises(Exception, match="move the pose that the robot holds"):
        robot.act("reset_odometry")
    with pytest.raises(Exception, match=r"it is 0\.500 m and 0\.000 rad from the pose"):
        robot.act("go_to_pose", x=2.5, timeout_s=0.5)
    assert robot.engine.stop() == 0
    sent = [struct.unpack(">12i", command.payload) for command in server.commands()]
    held, goal = (2000, -1000, *[0] * 10), (2500, -1000, *[0] * 10)
    assert [command for command, _ in itertools.groupby(sent)] == [held, goal, held]


def test_position_control_does_not_call_a_slow_robot_back(serve, rover):
    server = serve("1.5")
    robot = rover(port=server.port, enable_on_start=True, position_control=True, tolerance_m=0.2)
    robot.wait_for(READY)
    robot.set_mode(VELOCITY)
    robot.stream_until([0.1, 0], lambda _: server.pose[0] > 0.2)  # slow enough to seem at rest
    robot.service.halt()
    wait_for_step(server, "stand", len(server.steps))
    held_mm = struct.unpack_from(">i", server.commands()[-1].payload)[0]
    assert held_mm / 1000 == pytest.approx(server.pose[0], abs=0.03)


def test_travel_counts_while_a_reset_is_awaited_from_a_driver_without_speeds(serve, rover):
    server = serve(device_reply=None, pose=[1.0, 0, 0, 0, 0, 0])
    robot = rover(port=server.port)
    wait_for_step(server, "power off")
    wait_until(lambda: not robot.has(COMMUNICATION_FAILURE), "the link")
    with ThreadPoolExecutor() as pool:
        reset = pool.submit(robot.act, "reset_odometry")
        wait_for_step(server, "reset")
        server.pose = [1.2, 0, 0, 0, 0, 0]
        wait_until(lambda: robot.state().kin_chain_tcp[0]["position"]["x"] > 1.1, "the step")
        server.pose = [0.0] * 6
        reset.result()
    assert robot.state().joint_position[0] == pytest.approx(0.2)


@pytest.mark.parametrize(("settings", "sent"), [({}, 1), ({"base_driver": "roomba"}, 0.5)])
def test_a_roomba_behind_deadstop_is_sent_half_the_turn_rate(serve, rover, settings, sent):
    server = serve(driver=b"deadstop")
    robot = rover(port=server.port, enable_on_start=True, **settings)
    drive(robot, server, (0, 1))
    robot.stream_until([0, 1], lambda _: server.speed[5] == pytest.approx(sent))
    assert max(struct.unpack_from(">d", c.payload, 40)[0] for c in server.commands()) <= sent


@pytest.mark.parametrize(
    ("driver", "settings", "reason"),
    [
        (b"deadstop", {}, "set max_turn_rate_rad_s = 1.6"),
        (b"deadstop", {"max_turn_rate_rad_s": 1.6, "max_speed_m_s": 0.3}, "max_speed_m_s = 0.4"),
        (b"vfh", {"max_speed_m_s": 0.3}, "within timeout_s"),
    ],
)
def test_stage_steers_only_within_the_speed_settings(serve, rover, driver, settings, reason):
    server = serve(driver=driver)
    robot = rover(port=server.port, enable_on_start=True, base_driver="stage", **settings)
    robot.wait_for(READY)
    with pytest.raises(Exception, match=reason):
        robot.act("go_to_pose", x=1, timeout_s=0.5)
    assert ("go to" in server.steps) == (driver == b"vfh")


def test_commands_are_repeated_while_a_request_waits(serve, rover):
    server = serve(power_delay_s=1.0)
    rover(port=server.port)
    asked = wait_for_step(server, "power off")
    assert server.steps[asked : wait_for_step(server, "replied", asked)].count("stand") >= 10


@pytest.mark.parametrize(
    ("version", "settings", "size", "rate"),
    [
        ("1.5", {}, 48, 206265),
        ("1.5", {"command_angle_unit": "degrees"}, 48, 57),
        ("1.6", {}, 50, 1000),
    ],
)
def test_one_radian_a_second_on_the_wire(serve, rover, version, settings, size, rate):
    server = serve(version)
    robot = rover(port=server.port, enable_on_start=True, **settings)
    drive(robot, server, (0, 1))
    robot.stream_until(
        [0, 1], lambda _: struct.unpack_from(">i", server.commands()[-1].payload, 44)[0] == rate
    )
    assert {len(command.payload) for command in server.commands()} == {size}


@pytest.mark.parametrize("version", ["1.5", "3.1.0"])
def test_the_last_bytes_on_sigterm_are_the_stop_sequence(serve, rover, version):
    server = serve(version, power_delay_s=0.05)
    robot = rover(port=server.port, enable_on_start=True)
    drive(robot, server)
    assert robot.engine.stop(signal.SIGTERM) == 0
    wait_for_step(server, "hung up")
    sent = [step for step in server.steps if step != "replied"]
    assert sent[-4:] == ["stand", "power off", "close", "hung up"]
    # Being disabled asks for power off too, so two such requests may await their replies.
    before_close = server.steps[: server.steps.index("close")]
    requests = [step for step in before_close if step not in ("stand", "move", "replied")]
    assert before_close.count("replied") == len(requests)
    assert server.steps[-2:] == ["replied", "hung up"]


def test_a_server_that_stops_answering_cannot_keep_the_engine_from_exiting(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True, reply_timeout_s=60)
    drive(robot, server)
    server.answers = False
    assert robot.engine.stop() == 0
    assert "could not confirm" in robot.engine.log()
    wait_for_step(server, "hung up")
    assert server.steps[-3:] == ["stand", "power off", "hung up"]


@pytest.mark.parametrize("behaviour", [{"greets": False}, {"answers": False}])
def test_nor_can_one_that_never_started_to(serve, rover, behaviour):
    server = serve(**behaviour)
    robot = rover(port=server.port, reply_timeout_s=60)
    wait_until(lambda: server.connections, "a connection")
    assert robot.engine.stop() == 0


@pytest.mark.parametrize(
    ("version", "behaviour", "reason"),
    [
        ("3.1.0", {"greets": False}, "accepted the connection, but sent no Player banner"),
        ("3.1.0", {"answers": False}, "did not answer the data mode request"),
        ("1.5", {"device_reply": ERR}, "could not pass the motor power request"),
        ("1.5", {"sends_data": False}, "the robot sends no state"),  # but SYNCH all along
        ("1.5", {"driver": b"rmpposition"}, 'set command_angle_unit = "degrees"'),
        ("1.5", {"driver": b"gz_position3d"}, 'units of its own: set interface = "position"'),
        ("3.1.0", {"driver": b"segwayrmp"}, 'its pitch as its yaw: set interface = "position2d"'),
    ],
)
def test_an_unusable_server_is_reported_and_tried_again(serve, rover, version, behaviour, reason):
    server = serve(version, **behaviour)
    robot = rover(port=server.port, reply_timeout_s=0.3, open_timeout_s=0.3)
    robot.engine.wait_for_log(reason)
    wait_until(lambda: server.connections > 1, "another attempt")
    assert "power on" not in server.steps


def test_an_unknown_version_is_named_and_sent_nothing(serve, rover):
    server = serve("2.0.5")
    rover(port=server.port, enable_on_start=True).engine.wait_for_log("Player 2.0.5")
    wait_for_step(server, "hung up")
    assert not server.received


def test_synch_without_data_is_silence(serve, rover):
    server = serve("1.5")
    robot = rover(port=server.port, enable_on_start=True, silence_timeout_s=1)
    drive(robot, server)
    since = len(server.steps)
    server.sends_data = False
    robot.stream_until([0.3, 0], lambda state: state.robot_state_flags & COMMUNICATION_FAILURE)
    wait_for_step(server, "power off", since)
    assert not any(server.speed)


def test_bad_bytes_stop_the_robot_and_it_stays_stopped(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True)
    state = server.state_message()
    faults = {
        "claims 4294967295 bytes": pack(True, Message(DATA, POSITION3D), size=0xFFFFFFFF),
        "unknown type": b"garbage!" * 20,
        "too short": pack(True, state._replace(payload=state.payload[:50])),
        "not a usable number": pack(True, state._replace(payload=b"\xff" * 100)),
    }
    for reason, data in faults.items():
        drive(robot, server)
        since = len(server.steps)
        server.inject(data)
        hung_up = wait_for_step(server, "hung up", since)
        assert server.steps.index("power off", since) < hung_up
        robot.engine.wait_for_log(reason)

        wait_for_step(server, "power on", hung_up)
        wait_for_more_commands(server, 5)
        assert "move" not in server.steps[hung_up:]
        assert robot.state().command_mode == HALT


def test_half_a_message_is_silence(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True, silence_timeout_s=1)
    robot.wait_for(READY)
    server.sends_data = False
    server.inject(pack(True, server.state_message())[:70])
    robot.wait_for(COMMUNICATION_FAILURE)
    wait_for_step(server, "hung up")


def test_a_flood_ends_the_link(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True)
    robot.wait_for(READY)
    server.inject(pack(True, server.state_message()) * 200_000)
    robot.engine.wait_for_log("sends more than can be read")


def test_a_jump_of_the_odometry_is_announced_and_not_driven_back(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True)
    robot.wait_for(READY)
    events = []
    robot.device.device_event += lambda name, _: events.append(name)
    server.pose = [50.0, 0, 0, 0, 0, 0]
    wait_until(lambda: events == ["odometry_jumped"], "the event")
    wait_for_more_commands(server)
    assert robot.state().kin_chain_tcp[0]["position"]["x"] == 50
    assert robot.state().joint_position[0] == 0
    assert "move" not in server.steps


def test_a_stall_is_only_a_signal_until_its_time_is_up(serve, rover):
    server = serve(stall=1)
    robot = rover(port=server.port, enable_on_start=True, stall_timeout_s=3600)
    drive(robot, server)
    assert robot.service.getf_signal("stall")[0] == 1
    assert not robot.has(ERROR)


def test_a_stall_that_lasts_can_be_reset_to_back_away(serve, rover):
    server = serve(stall=1)
    robot = rover(port=server.port, enable_on_start=True, stall_timeout_s=1)
    robot.wait_for(ERROR)
    since = len(server.steps)
    robot.service.reset_errors()
    robot.service.enable()
    wait_for_step(server, "power on", since)
    robot.wait_for(ERROR)


def test_go_to_pose_gives_up_on_a_driver_that_ignores_it(serve, rover):
    server = serve()
    robot = rover(port=server.port, enable_on_start=True)
    robot.wait_for(READY)
    with pytest.raises(Exception, match="takes no position commands"):
        robot.device.run_action("go_to_pose", {"x": RR.VarValue([1.0], "double[]")})
    wait_for_step(server, "stand", server.steps.index("go to"))
