<!-- What surrounds small_arm.urdf, whose base is at the origin. A box's size is half its extent. -->
<mujoco model="Table and post">
  <worldbody>
    <geom name="table" type="plane" size="1 1 0.1"/>
    <geom name="post" type="box" pos="0 0.25 0.35" size="0.04 0.04 0.35"/>
  </worldbody>
</mujoco>
