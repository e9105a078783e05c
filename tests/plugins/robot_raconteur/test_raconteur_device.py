"""Signals, parameters, tools and payloads, and the `<robot>_device` service."""

import queue

import numpy as np
import pytest
import RobotRaconteur as RR

from harness.processes import wait_until
from harness.raconteur import Robot, plain

SAMPLES = {
    "flag": (True, "bool"),
    "count": (7, "int32"),
    "gain": (1.5, "single"),
    "word": ("naïve; two\nlines", "string"),
    "levels": ([3.0], "double[]"),
    "words": (["x", "y"], "string{list}"),
}
SENT = {name: RR.VarValue(*sample) for name, sample in SAMPLES.items()}
EXPECTED = {
    "flag": True,
    "count": 7,
    "gain": 1.5,
    "word": "naïve; two\nlines",
    "levels": 3.0,
    "words": ["x", "y"],
}


def named(robot, type_name, name):
    identifier = robot.new("identifier.Identifier", name=name)
    return robot.new(type_name, device_info=robot.new("device.DeviceInfo", device=identifier))


def pose_at(robot, x):
    dtype = robot.node.GetNamedArrayDType("com.robotraconteur.geometry.Pose", robot.service)
    return np.array([((1, 0, 0, 0), (x, 0, 0))], dtype)


def test_signals(arm):
    levels = [1, 0, 1, 0, 0, 0, 0, 1]
    arm.service.setf_signal("digital_out", levels)
    assert list(arm.service.getf_signal("digital_in")) == levels
    with pytest.raises(RR.InvalidArgumentException, match="digital_out, digital_in"):
        arm.service.getf_signal("nothing")
    for name, values in [("nothing", [1]), ("digital_out", [1]), ("digital_out", [2] * 8)]:
        with pytest.raises(RR.InvalidArgumentException):
            arm.service.setf_signal(name, values)


def test_a_signal_ages_until_it_gets_a_new_value(arm):
    def is_refreshed():
        arm.service.setf_signal("digital_out", [0] * 8)
        return arm.device.signal_ages_s["digital_in"] < 0.3

    wait_until(lambda: arm.device.signal_ages_s["digital_in"] > 0.3)
    wait_until(is_refreshed)


def test_element_names_and_troubles_are_served(programs, node):
    config = '[robots.ep]\nplugin = "robomaster"\nsimulate = true\n'
    device = Robot.start(programs, node, config, "ep").device
    assert device.signal_element_names("chassis_status")[:2] == ["still", "uphill"]
    assert (device.signal_element_names("battery"), device.frontend_troubles) == ([], {})


def test_what_has_no_value_yet_says_so(rig):
    assert rig.device.signal_ages_s == {}
    with pytest.raises(RR.ValueNotSetException):
        rig.service.getf_signal("silent")
    with pytest.raises(RR.ValueNotSetException):
        rig.service.getf_param("unread")


def test_parameters_of_every_type(rig):
    changed = queue.Queue()
    rig.service.param_changed += changed.put
    for name, value in SENT.items():
        rig.service.setf_param(name, value)
        assert changed.get(timeout=20) == name
        assert plain(rig.service.getf_param(name)) == EXPECTED[name]
    count = rig.service.robot_info.parameter_info[1]
    assert count.parameter_identifier.name == "count"
    assert [plain(v) for v in (count.min_value, count.default_value, count.max_value)] == [0, 1, 9]


def test_bad_parameters_are_refused(rig):
    nested = RR.VarValue(1, "double")
    for _ in range(12):
        nested = RR.VarValue([nested], "varvalue{list}")
    with pytest.raises(RR.InvalidArgumentException):
        rig.service.getf_param("nothing")
    for name, value in [
        ("nothing", SENT["gain"]),
        ("count", RR.VarValue(10, "int32")),
        ("count", SENT["word"]),
        ("count", None),
        ("gain", RR.VarValue(1j, "cdouble")),
        ("levels", nested),
        ("levels", RR.VarValue(np.zeros(70_000), "double[]")),
    ]:
        with pytest.raises(RR.InvalidArgumentException):
            rig.service.setf_param(name, value)


def test_tools_and_payloads(arm):
    events = queue.Queue()
    arm.service.tool_changed += lambda *event: events.put(("tool", *event))
    arm.service.payload_changed += lambda *event: events.put(("payload", *event))
    tool = named(arm, "robotics.tool.ToolInfo", "gripper")
    tool.actuation_time = 0.25

    arm.service.tool_attached(0, tool)
    assert events.get(timeout=20) == ("tool", 0, "gripper")
    arm.service.payload_attached(
        0, named(arm, "robotics.payload.PayloadInfo", "box"), pose_at(arm, 2)
    )
    assert events.get(timeout=20) == ("payload", 0, "box")
    info = arm.service.robot_info
    (chain,) = info.chains
    assert chain.current_tool.actuation_time == 0.25
    assert chain.current_payload.device_info.device.name == "box"
    assert chain.extended["current_payload_pose"].data["position"]["x"] == 2
    assert info.config_seqno == arm.service.advanced_robot_state.PeekInValue()[0].config_seqno == 3

    arm.service.payload_detached(0, "")
    assert events.get(timeout=20) == ("payload", 0, "")
    arm.service.tool_detached(0, "gripper")
    assert events.get(timeout=20) == ("tool", 0, "")
    (chain,) = arm.service.robot_info.chains
    assert (chain.current_tool, chain.current_payload) == (None, None)


def test_misused_tools_and_payloads(arm):
    service, pose = arm.service, pose_at(arm, 0)
    tool = named(arm, "robotics.tool.ToolInfo", "gripper")
    payload = named(arm, "robotics.payload.PayloadInfo", "box")

    def refused(call, *arguments, error=RR.InvalidArgumentException):
        with pytest.raises(error):
            call(*arguments)

    refused(service.tool_attached, 0, None, error=RR.NullValueException)
    refused(service.payload_attached, 0, None, pose, error=RR.NullValueException)
    refused(service.tool_attached, 1, tool)
    refused(service.tool_attached, -1, tool)
    refused(service.tool_detached, 0, "")
    refused(service.payload_attached, 0, payload, pose)
    service.tool_attached(0, tool)
    refused(service.tool_attached, 0, named(arm, "robotics.tool.ToolInfo", "other"))
    refused(service.tool_detached, 0, "other")
    refused(service.payload_detached, 0, "")
    service.payload_attached(0, payload, pose)
    refused(service.tool_detached, 0, "")
    assert service.robot_info.chains[0].current_tool.device_info.device.name == "gripper"


def test_actions_and_events_are_listed(rig):
    echo, *_, become = rig.device.actions
    assert (echo.name, echo.moves, echo.needs_enabled) == ("echo", False, False)
    assert [field.type for field in echo.arguments] == [
        *("boolean", "integer", "number", "text", "numbers", "texts")
    ]
    gain = echo.arguments[2]
    assert (gain.unit, gain.required, plain(gain.default_value)) == ("V", False, 0.5)
    assert become.arguments[0].required
    assert "stuck" in become.arguments[0].choices
    assert [(event.name, len(event.data)) for event in rig.device.events] == [("echoed", 6)]


def test_an_action_returns_a_value_and_its_event_arrives(rig):
    events = queue.Queue()
    rig.device.device_event += lambda name, data: events.put((name, plain(data)))
    assert plain(rig.device.run_action("echo", SENT)) == EXPECTED
    assert events.get(timeout=20) == ("echoed", EXPECTED)
    assert plain(rig.device.run_action("echo", None))["levels"] == [1, 2]


def test_actions_that_do_not_succeed(rig):
    with pytest.raises(RR.OperationFailedException, match="budge"):
        rig.device.run_action("fail", {})
    for name, arguments in [("nothing", {}), ("become", {}), ("echo", {"nothing": SENT["gain"]})]:
        with pytest.raises(RR.InvalidArgumentException):
            rig.device.run_action(name, arguments)


def test_a_robot_without_controllers(arm):
    device = arm.device
    assert (device.controllers, device.running_controller) == ([], "")
    for call, *arguments in [
        (device.start_controller, "follow"),
        (device.getf_controller_param, "follow", "gain"),
        (device.setf_controller_param, "follow", "gain", SENT["gain"]),
    ]:
        with pytest.raises(RR.InvalidArgumentException, match="controller"):
            call(*arguments)
