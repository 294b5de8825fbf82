<?xml version="1.0" encoding="UTF-8"?>
<schedule version="1" slots="3">
  <node id="a" address="0x0001" slot="2" frame="3" slot_us="2180" start_us="1500000"/>
  <node id="b" address="0x0002" slot="3" frame="3" slot_us="2180" start_us="1500000">
    <receiver id="a"/>
  </node>
  <node id="c" address="0x0003" slot="1" frame="3" slot_us="2180" start_us="1500000">
    <receiver id="b"/>
  </node>
</schedule>
