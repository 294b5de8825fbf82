<?xml version="1.0" encoding="UTF-8"?>
<scenario version="1">
  <network nodes="6" side="30" connected="true" radio="logdistance" channel="fast" range="30" loss="0.05" hardware="typical" receiver="auto" collisions="capture" bitrate="250"/>
  <scheduling scheduler="orchestra" probabilities="static" slots="auto" rounds="auto" frames="global" routing="tree" rf-channels="4" spare="24" timeout="auto" preset="short" joined="true" slot="ours" retries="auto" csma-min-be="auto" csma-max-be="auto" csma-backoffs="auto"/>
  <traffic traffic="convergecast" interval="5" arrivals="periodic" payload="40" duration="auto" warmup="3" acks="false"/>
  <changes upkeep="auto" settle="0"/>
  <output pcap="false"/>
  <set name="RngRun" value="1"/>
  <set name="RngSeed" value="1"/>
  <set name="ns3::TdmaMac::OrchestraCommonFrame" value="61"/>
  <set name="ns3::TdmaMac::OrchestraRootFrame" value="3"/>
  <set name="ns3::TdmaMac::OrchestraUnicastFrame" value="5"/>
  <set name="ns3::TdmaMac::QueueLimit" value="9"/>
</scenario>
