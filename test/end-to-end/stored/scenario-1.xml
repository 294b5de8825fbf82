<?xml version="1.0" encoding="UTF-8"?>
<scenario version="1">
  <network nodes="3" side="9" radio="disk" channel="fast" range="30" loss="0"/>
  <scheduling scheduler="two-phase" probabilities="static" slots="auto" rounds="auto" frames="global" timeout="300"/>
  <traffic traffic="neighbors" interval="5" payload="40" duration="auto" acks="false"/>
  <changes drift="0" upkeep="auto" settle="0"/>
  <output pcap="false"/>
  <set name="RngRun" value="1"/>
  <set name="RngSeed" value="1"/>
  <set name="ns3::TdmaMac::InitialSlots" value="9"/>
</scenario>
