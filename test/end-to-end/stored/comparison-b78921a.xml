<?xml version="1.0" encoding="UTF-8"?>
<scenario version="1">
  <network nodes="6" side="30" connected="true" radio="logdistance" channel="fast" range="30" loss="0" hardware="ideal" receiver="auto" collisions="capture" bitrate="250"/>
  <scheduling scheduler="two-phase" probabilities="static" slots="auto" rounds="auto" frames="global" routing="auto" rf-channels="auto" spare="24" timeout="auto" slot="auto" retries="auto" csma-min-be="auto" csma-max-be="auto" csma-backoffs="auto"/>
  <traffic traffic="convergecast" interval="5" arrivals="poisson" payload="40" duration="auto" warmup="auto"/>
  <changes upkeep="auto" settle="0"/>
  <output pcap="false" compare="csma,two-phase" runs="2" intervals="3"/>
  <set name="RngRun" value="4"/>
  <set name="RngSeed" value="1"/>
</scenario>
