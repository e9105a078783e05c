<!-- Crates that land after a while, with more contacts than there is memory for. -->
<mujoco>
  <size memory="60K"/>
  <worldbody>
    <geom type="plane" size="1 1 0.1"/>
    <body pos="0 1 1"><joint name="turn" axis="0 1 0"/><geom size="0.1" pos="0.1 0 0"/></body>
    <body pos="0 0 0.1">
      <freejoint/>
      <replicate count="100" offset="0.1 0 0"><geom type="box" size="0.04 0.04 0.04"/></replicate>
    </body>
  </worldbody>
</mujoco>
