<!-- One leg in a plane. Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="hopper">
  <option timestep="0.002" integrator="RK4"/>
  <default>
    <geom type="capsule" condim="1" friction="0.9" margin="0.001" solimp="0.8 0.8 0.01"/>
    <motor gear="200" ctrllimited="true" ctrlrange="-1 1"/>
    <default class="leg">
      <joint axis="0 -1 0" limited="true" armature="1" damping="1"/>
    </default>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" condim="3" friction="1"/>
    <body name="torso" pos="0 0 1.25">
      <joint name="x" type="slide" axis="1 0 0" pos="0 0 -1.25"/>
      <joint name="z" type="slide" axis="0 0 1" pos="0 0 -1.25" ref="1.25"/>
      <joint name="pitch" axis="0 1 0"/>
      <geom size="0.05" fromto="0 0 0.2  0 0 -0.2"/>
      <body name="thigh" pos="0 0 -0.2" childclass="leg">
        <joint name="hip" range="-150 0"/>
        <geom size="0.05" fromto="0 0 0  0 0 -0.45"/>
        <body name="shin" pos="0 0 -0.7">
          <joint name="knee" pos="0 0 0.25" range="-150 0"/>
          <geom size="0.04" fromto="0 0 0.25  0 0 -0.25"/>
          <body name="foot" pos="0.13 0 -0.35">
            <joint name="ankle" pos="-0.13 0 0.1" range="-45 45"/>
            <geom size="0.06" fromto="-0.26 0 0.1  0.13 0 0.1" friction="2"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="hip"/>
    <motor joint="knee"/>
    <motor joint="ankle"/>
  </actuator>
</mujoco>
