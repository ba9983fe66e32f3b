<!-- Three links in a thick fluid. Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="swimmer">
  <option timestep="0.01" integrator="RK4" density="4000" viscosity="0.1"/>
  <default>
    <joint axis="0 0 1" armature="0.1"/>
    <geom type="capsule" size="0.1" contype="0" conaffinity="0" condim="1"/>
    <motor gear="150" ctrllimited="true" ctrlrange="-1 1"/>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" pos="0 0 -0.1" condim="3"/>
    <body name="front">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 1 0"/>
      <joint name="heading"/>
      <geom fromto="1.5 0 0  0.5 0 0"/>
      <body name="middle" pos="0.5 0 0">
        <joint name="front" limited="true" range="-100 100"/>
        <geom fromto="0 0 0  -1 0 0"/>
        <body name="back" pos="-1 0 0">
          <joint name="back" limited="true" range="-100 100"/>
          <geom fromto="0 0 0  -1 0 0"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="front"/>
    <motor joint="back"/>
  </actuator>
</mujoco>
