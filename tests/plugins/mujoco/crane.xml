<!-- What MJCF has and URDF lacks: anchors, references, two joints in a body, and loose things. -->
<mujoco model="crane">
  <worldbody>
    <geom type="plane" size="1 1 0.1"/>
    <body name="boom" pos="0 0 1" euler="10 20 30">
      <joint name="slew" axis="0 0 1" pos="0.02 0 0" ref="20" range="-90 90" armature="0.1"/>
      <joint name="luff" axis="0 1 0" pos="-0.05 0 0.03" armature="0.1" actuatorfrcrange="-70 80"/>
      <geom type="capsule" fromto="0 0 0 0.4 0 0" size="0.03"/>
      <body name="jib" pos="0.4 0 0">
        <joint name="reach" type="slide" axis="1 0 0" ref="0.1" range="0 0.3"/>
        <geom type="box" size="0.1 0.02 0.02" pos="0.1 0 0"/>
        <site name="hook_tcp" pos="0.2 0 0"/>
      </body>
      <body name="weight" pos="-0.1 0 0">
        <joint name="balance" type="slide" axis="1 0 0" ref="0.03"/>
        <geom size="0.05"/>
      </body>
    </body>
    <body name="crate" pos="2 0 0.05"><freejoint/><geom type="box" size="0.05 0.05 0.05"/></body>
    <body name="gate" pos="-2 0 1"><joint/><geom size="0.1"/></body>
  </worldbody>
  <equality>
    <joint joint1="balance" joint2="reach" polycoef="0.01 -0.5 0 0 0" solimp="0.999 0.999 0.001"/>
  </equality>
  <actuator>
    <motor joint="slew" gear="20" ctrlrange="-2 2"/>
    <position joint="reach" kp="1000" forcerange="-50 50"/>
  </actuator>
  <keyframe><key name="home" qpos="0.5 -0.2 0.2 0 2 0 0.05 1 0 0 0 0"/></keyframe>
</mujoco>
