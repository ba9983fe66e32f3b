<!-- A runner of 14 kg in a plane. Figures from Gymnasium (Farama Foundation, MIT licence). -->
<mujoco model="cheetah">
  <compiler angle="radian"/>
  <option timestep="0.01"/>
  <default>
    <joint axis="0 1 0" solimplimit="0 0.8 0.03"/>
    <geom type="capsule" size="0.046" density="660.884950077" conaffinity="0"
          friction="0.4 0.1 0.1" solimp="0 0.8 0.01"/>
    <motor ctrllimited="true" ctrlrange="-1 1"/>
    <default class="leg">
      <joint limited="true" armature="0.1"/>
    </default>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" conaffinity="1"/>
    <body name="torso" pos="0 0 0.7">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="z" type="slide" axis="0 0 1"/>
      <joint name="pitch"/>
      <geom name="spine" fromto="-0.5 0 0  0.5 0 0"/>
      <geom name="head" fromto="0.714649340554 0 0.196723982086  0.485350659446 0 0.003276017914"/>
      <body name="back_thigh" pos="-0.5 0 0" childclass="leg">
        <joint name="back_hip" range="-0.52 1.05" damping="6" stiffness="240"/>
        <geom fromto="0.188719394187 0 -0.244690318228  0.011280605813 0 -0.015309681772"/>
        <body name="back_shin" pos="0.16 0 -0.25">
          <joint name="back_knee" range="-0.785 0.785" damping="4.5" stiffness="180"/>
          <geom fromto="-0.274460861173 0 -0.13648516235  -0.005539138827 0 -0.00351483765"/>
          <body name="back_foot" pos="-0.28 0 -0.14">
            <joint name="back_ankle" range="-0.4 0.785" damping="3" stiffness="120"/>
            <geom fromto="0.004927244951 0 -0.006405535742  0.055072755049 0 -0.187594464258"/>
          </body>
        </body>
      </body>
      <body name="front_thigh" pos="0.5 0 0" childclass="leg">
        <joint name="front_hip" range="-1 0.7" damping="4.5" stiffness="180"/>
        <geom fromto="-0.003914941667 0 -0.004580049103  -0.136085058333 0 -0.235419950897"/>
        <body name="front_shin" pos="-0.14 0 -0.24">
          <joint name="front_knee" range="-1.2 0.87" damping="3" stiffness="120"/>
          <geom fromto="0.00514789782 0 -0.00251442482  0.12485210218 0 -0.17748557518"/>
          <body name="front_foot" pos="0.13 0 -0.18">
            <joint name="front_ankle" range="-0.5 0.5" damping="1.5" stiffness="60"/>
            <geom fromto="0.005475026862 0 -0.012226506956  0.084524973138 0 -0.127773493044"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="back_hip" gear="120"/>
    <motor joint="back_knee" gear="90"/>
    <motor joint="back_ankle" gear="60"/>
    <motor joint="front_hip" gear="120"/>
    <motor joint="front_knee" gear="60"/>
    <motor joint="front_ankle" gear="30"/>
  </actuator>
</mujoco>
