<!-- A ball on four legs. Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="ant">
  <option timestep="0.01" integrator="RK4"/>
  <default>
    <joint limited="true" armature="1" damping="1"/>
    <geom type="capsule" size="0.08" density="5" conaffinity="0" friction="1 0.5 0.5" margin="0.01"/>
    <motor gear="150" ctrllimited="true" ctrlrange="-1 1"/>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" conaffinity="1"/>
    <body name="torso" pos="0 0 0.75">
      <freejoint/>
      <geom type="sphere" size="0.25"/>
      <body name="leg_1">
        <geom fromto="0 0 0  0.2 0.2 0"/>
        <body pos="0.2 0.2 0">
          <joint name="hip_1" axis="0 0 1" range="-30 30"/>
          <geom fromto="0 0 0  0.2 0.2 0"/>
          <body pos="0.2 0.2 0">
            <joint name="ankle_1" axis="-1 1 0" range="30 70"/>
            <geom fromto="0 0 0  0.4 0.4 0"/>
          </body>
        </body>
      </body>
      <body name="leg_2">
        <geom fromto="0 0 0  -0.2 0.2 0"/>
        <body pos="-0.2 0.2 0">
          <joint name="hip_2" axis="0 0 1" range="-30 30"/>
          <geom fromto="0 0 0  -0.2 0.2 0"/>
          <body pos="-0.2 0.2 0">
            <joint name="ankle_2" axis="1 1 0" range="-70 -30"/>
            <geom fromto="0 0 0  -0.4 0.4 0"/>
          </body>
        </body>
      </body>
      <body name="leg_3">
        <geom fromto="0 0 0  -0.2 -0.2 0"/>
        <body pos="-0.2 -0.2 0">
          <joint name="hip_3" axis="0 0 1" range="-30 30"/>
          <geom fromto="0 0 0  -0.2 -0.2 0"/>
          <body pos="-0.2 -0.2 0">
            <joint name="ankle_3" axis="-1 1 0" range="-70 -30"/>
            <geom fromto="0 0 0  -0.4 -0.4 0"/>
          </body>
        </body>
      </body>
      <body name="leg_4">
        <geom fromto="0 0 0  0.2 -0.2 0"/>
        <body pos="0.2 -0.2 0">
          <joint name="hip_4" axis="0 0 1" range="-30 30"/>
          <geom fromto="0 0 0  0.2 -0.2 0"/>
          <body pos="0.2 -0.2 0">
            <joint name="ankle_4" axis="1 1 0" range="30 70"/>
            <geom fromto="0 0 0  0.4 -0.4 0"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="hip_4"/>
    <motor joint="ankle_4"/>
    <motor joint="hip_1"/>
    <motor joint="ankle_1"/>
    <motor joint="hip_2"/>
    <motor joint="ankle_2"/>
    <motor joint="hip_3"/>
    <motor joint="ankle_3"/>
  </actuator>
</mujoco>
