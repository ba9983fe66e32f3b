<!-- Two legs in a plane, as in Walker2d-v5; the v4 task lowers the right foot's friction to 0.9.
     Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="walker2d">
  <option timestep="0.002" integrator="RK4"/>
  <default>
    <geom type="capsule" conaffinity="0" friction="0.9 0.1 0.1"/>
    <motor gear="100" ctrllimited="true" ctrlrange="-1 1"/>
    <default class="leg">
      <joint axis="0 -1 0" limited="true" range="-150 0" armature="0.01" damping="0.1"/>
      <default class="thigh">
        <geom size="0.05" fromto="0 0 0  0 0 -0.45"/>
      </default>
      <default class="shin">
        <joint pos="0 0 0.25"/>
        <geom size="0.04" fromto="0 0 0.25  0 0 -0.25"/>
      </default>
      <default class="foot">
        <joint pos="-0.2 0 0.1" range="-45 45"/>
        <geom size="0.06" fromto="-0.2 0 0.1  0 0 0.1" friction="1.9 0.1 0.1"/>
      </default>
    </default>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" conaffinity="1" friction="0.7 0.1 0.1"/>
    <body name="torso" pos="0 0 1.25">
      <joint name="x" type="slide" axis="1 0 0" pos="0 0 -1.25"/>
      <joint name="z" type="slide" axis="0 0 1" pos="0 0 -1.25" ref="1.25"/>
      <joint name="pitch" axis="0 1 0"/>
      <geom size="0.05" fromto="0 0 0.2  0 0 -0.2"/>
      <body pos="0 0 -0.2" childclass="thigh">
        <joint name="right_hip"/>
        <geom name="right_thigh"/>
        <body pos="0 0 -0.7" childclass="shin">
          <joint name="right_knee"/>
          <geom name="right_shin"/>
          <body pos="0.2 0 -0.35" childclass="foot">
            <joint name="right_ankle"/>
            <geom name="right_foot"/>
          </body>
        </body>
      </body>
      <body pos="0 0 -0.2" childclass="thigh">
        <joint name="left_hip"/>
        <geom name="left_thigh"/>
        <body pos="0 0 -0.7" childclass="shin">
          <joint name="left_knee"/>
          <geom name="left_shin"/>
          <body pos="0.2 0 -0.35" childclass="foot">
            <joint name="left_ankle"/>
            <geom name="left_foot"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="right_hip"/>
    <motor joint="right_knee"/>
    <motor joint="right_ankle"/>
    <motor joint="left_hip"/>
    <motor joint="left_knee"/>
    <motor joint="left_ankle"/>
  </actuator>
</mujoco>
