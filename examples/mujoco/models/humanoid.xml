<!-- A figure of 42 kg with 17 motors. Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="humanoid">
  <option timestep="0.003" integrator="RK4" solver="PGS" iterations="50"/>
  <default>
    <joint limited="true" damping="1"/>
    <geom type="capsule" condim="1" margin="0.001"/>
    <motor ctrllimited="true" ctrlrange="-0.4 0.4"/>
    <default class="abdomen">
      <joint armature="0.02" damping="5" stiffness="10"/>
    </default>
    <default class="hip">
      <joint armature="0.01" damping="5" stiffness="10"/>
    </default>
    <default class="knee">
      <joint pos="0 0 0.02" axis="0 -1 0" range="-160 -2" armature="0.006"/>
    </default>
    <default class="shoulder">
      <joint stiffness="1"/>
    </default>
    <default class="elbow">
      <joint range="-90 50" armature="0.0028"/>
    </default>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" condim="3" friction="1 0.1 0.1"/>
    <body name="torso" pos="0 0 1.4">
      <freejoint/>
      <geom name="chest" size="0.07" fromto="0 -0.07 0  0 0.07 0"/>
      <geom name="head" type="sphere" size="0.09" pos="0 0 0.19"/>
      <geom name="ribs" size="0.06" fromto="-0.01 -0.06 -0.12  -0.01 0.06 -0.12"/>
      <body name="waist" pos="-0.01 0 -0.26" quat="1 0 -0.002 0">
        <joint name="abdomen_z" class="abdomen" pos="0 0 0.065" axis="0 0 1" range="-45 45" stiffness="20"/>
        <joint name="abdomen_y" class="abdomen" pos="0 0 0.065" axis="0 1 0" range="-75 30"/>
        <geom size="0.06" fromto="0 -0.06 0  0 0.06 0"/>
        <body name="pelvis" pos="0 0 -0.165" quat="1 0 -0.002 0">
          <joint name="abdomen_x" class="abdomen" pos="0 0 0.1" axis="1 0 0" range="-35 35"/>
          <geom size="0.09" fromto="-0.02 -0.07 0  -0.02 0.07 0"/>
          <body name="right_thigh" pos="0 -0.1 -0.04">
            <joint name="right_hip_x" class="hip" axis="1 0 0" range="-25 5"/>
            <joint name="right_hip_z" class="hip" axis="0 0 1" range="-60 35"/>
            <joint name="right_hip_y" class="hip" axis="0 1 0" range="-110 20" stiffness="20" armature="0.008"/>
            <geom size="0.06" fromto="0 0 0  0 0.01 -0.34"/>
            <body name="right_shin" pos="0 0.01 -0.403">
              <joint name="right_knee" class="knee"/>
              <geom size="0.049" fromto="0 0 0  0 0 -0.3"/>
              <body name="right_foot" pos="0 0 -0.45">
                <geom type="sphere" size="0.075" pos="0 0 0.1"/>
              </body>
            </body>
          </body>
          <body name="left_thigh" pos="0 0.1 -0.04">
            <joint name="left_hip_x" class="hip" axis="-1 0 0" range="-25 5"/>
            <joint name="left_hip_z" class="hip" axis="0 0 -1" range="-60 35"/>
            <joint name="left_hip_y" class="hip" axis="0 1 0" range="-110 20" stiffness="20"/>
            <geom size="0.06" fromto="0 0 0  0 -0.01 -0.34"/>
            <body name="left_shin" pos="0 -0.01 -0.403">
              <joint name="left_knee" class="knee" stiffness="1"/>
              <geom size="0.049" fromto="0 0 0  0 0 -0.3"/>
              <body name="left_foot" pos="0 0 -0.45">
                <geom type="sphere" size="0.075" pos="0 0 0.1"/>
              </body>
            </body>
          </body>
        </body>
      </body>
      <body name="right_upper_arm" pos="0 -0.17 0.06">
        <joint name="right_shoulder_1" class="shoulder" axis="2 1 1" range="-85 60" armature="0.0068"/>
        <joint name="right_shoulder_2" class="shoulder" axis="0 -1 1" range="-85 60" armature="0.0051"/>
        <geom size="0.04" fromto="0 0 0  0.16 -0.16 -0.16"/>
        <body name="right_forearm" pos="0.18 -0.18 -0.18">
          <joint name="right_elbow" class="elbow" axis="0 -1 1"/>
          <geom size="0.031" fromto="0.01 0.01 0.01  0.17 0.17 0.17"/>
          <geom type="sphere" size="0.04" pos="0.18 0.18 0.18"/>
        </body>
      </body>
      <body name="left_upper_arm" pos="0 0.17 0.06">
        <joint name="left_shoulder_1" class="shoulder" axis="2 -1 1" range="-60 85" armature="0.0068"/>
        <joint name="left_shoulder_2" class="shoulder" axis="0 1 1" range="-60 85" armature="0.0051"/>
        <geom size="0.04" fromto="0 0 0  0.16 0.16 -0.16"/>
        <body name="left_forearm" pos="0.18 0.18 -0.18">
          <joint name="left_elbow" class="elbow" axis="0 -1 -1"/>
          <geom size="0.031" fromto="0.01 -0.01 0.01  0.17 -0.17 0.17"/>
          <geom type="sphere" size="0.04" pos="0.18 -0.18 0.18"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="abdomen_y" gear="100"/>
    <motor joint="abdomen_z" gear="100"/>
    <motor joint="abdomen_x" gear="100"/>
    <motor joint="right_hip_x" gear="100"/>
    <motor joint="right_hip_z" gear="100"/>
    <motor joint="right_hip_y" gear="300"/>
    <motor joint="right_knee" gear="200"/>
    <motor joint="left_hip_x" gear="100"/>
    <motor joint="left_hip_z" gear="100"/>
    <motor joint="left_hip_y" gear="300"/>
    <motor joint="left_knee" gear="200"/>
    <motor joint="right_shoulder_1" gear="25"/>
    <motor joint="right_shoulder_2" gear="25"/>
    <motor joint="right_elbow" gear="25"/>
    <motor joint="left_shoulder_1" gear="25"/>
    <motor joint="left_shoulder_2" gear="25"/>
    <motor joint="left_elbow" gear="25"/>
  </actuator>
</mujoco>
