<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up cooling circuit. Times are in hours, and rates per hour. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <label>Engine cooling</label>
    <define-gate name="overheats">
      <label>The engine overheats</label>
      <or>
        <gate name="no-flow"/>
        <gate name="no-air"/>
        <basic-event name="hose"/>
      </or>
    </define-gate>
    <define-gate name="no-flow">
      <label>No coolant flows</label>
      <and>
        <basic-event name="main-pump"/>
        <gate name="no-standby"/>
      </and>
    </define-gate>
    <define-gate name="no-standby">
      <label>The standby does not take over</label>
      <or>
        <basic-event name="standby-pump"/>
        <basic-event name="valve"/>
      </or>
    </define-gate>
    <define-gate name="no-air">
      <label>Too little air</label>
      <atleast min="2">
        <basic-event name="fan-1"/>
        <basic-event name="fan-2"/>
        <basic-event name="fan-3"/>
      </atleast>
    </define-gate>
    <define-CCF-group name="fans" model="beta-factor">
      <members>
        <basic-event name="fan-1"/>
        <basic-event name="fan-2"/>
        <basic-event name="fan-3"/>
      </members>
      <distribution>
        <exponential><float value="2e-6"/><system-mission-time/></exponential>
      </distribution>
      <factor><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump-rate" unit="hours-1"><float value="1e-5"/></define-parameter>
    <define-basic-event name="main-pump">
      <label>The main pump fails</label>
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="standby-pump">
      <label>The standby pump fails</label>
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="valve">
      <label>The changeover valve sticks</label>
      <exponential><float value="3e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="hose">
      <label>A hose bursts</label>
      <Weibull><float value="150000"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>
