<?xml version="1.0"?>
<!-- A made-up cooling loop. It fails if the tank leaks, or if both pumps stop. Times are in hours. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="overheats">
      <or><basic-event name="tank"/><gate name="no_flow"/></or>
    </define-gate>
    <define-gate name="no_flow">
      <and><basic-event name="pump_a"/><basic-event name="pump_b"/></and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump_rate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="tank">
      <exponential><float value="1e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump_a">
      <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump_b">
      <exponential><mul><int value="2"/><parameter name="pump_rate"/></mul><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
