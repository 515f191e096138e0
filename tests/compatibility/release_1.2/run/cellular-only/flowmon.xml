<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+200000000ns" timeLastRxPacket="+181999000ns" delaySum="+41982000ns" jitterSum="+6000000ns" lastDelay="+1999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="2124" rxBytes="1216" txPackets="33" rxPackets="18" lostPackets="15" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="13" />
        <bin index="2" start="0.002" width="0.001" count="4" />
        <bin index="3" start="0.003" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="12" />
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="6" />
        <bin index="3" start="60" width="20" count="8" />
        <bin index="4" start="80" width="20" count="4" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+200000000ns" timeLastRxPacket="+201999000ns" delaySum="+61974000ns" jitterSum="+8000000ns" lastDelay="+1999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="2124" rxBytes="1712" txPackets="33" rxPackets="26" lostPackets="7" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="18" />
        <bin index="2" start="0.002" width="0.001" count="6" />
        <bin index="3" start="0.003" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="18" />
        <bin index="1" start="0.001" width="0.001" count="6" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="10" />
        <bin index="3" start="60" width="20" count="10" />
        <bin index="4" start="80" width="20" count="6" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+200000000ns" timeLastRxPacket="+201999000ns" delaySum="+63974000ns" jitterSum="+8000000ns" lastDelay="+1999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="2124" rxBytes="1636" txPackets="33" rxPackets="26" lostPackets="7" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="17" />
        <bin index="2" start="0.002" width="0.001" count="6" />
        <bin index="3" start="0.003" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="18" />
        <bin index="1" start="0.001" width="0.001" count="6" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="12" />
        <bin index="3" start="60" width="20" count="10" />
        <bin index="4" start="80" width="20" count="4" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+76666666ns" timeFirstRxPacket="+88928814ns" timeLastTxPacket="+206666666ns" timeLastRxPacket="+218928799ns" delaySum="+171669937ns" jitterSum="+15ns" lastDelay="+12262133ns" maxDelay="+12262148ns" minDelay="+12262133ns" txBytes="968" rxBytes="968" txPackets="14" rxPackets="14" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="14" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="13" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="14" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="5" timeFirstTxPacket="+80000000ns" timeFirstRxPacket="+91928814ns" timeLastTxPacket="+190000000ns" timeLastRxPacket="+201928799ns" delaySum="+143145798ns" jitterSum="+45ns" lastDelay="+11928799ns" maxDelay="+11928829ns" minDelay="+11928799ns" txBytes="888" rxBytes="888" txPackets="12" rxPackets="12" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="12" >
        <bin index="11" start="0.011" width="0.001" count="12" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="11" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="12" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="6" timeFirstTxPacket="+83333333ns" timeFirstRxPacket="+95928814ns" timeLastTxPacket="+203333333ns" timeLastRxPacket="+215928799ns" delaySum="+113359224ns" jitterSum="+15ns" lastDelay="+12595466ns" maxDelay="+12595481ns" minDelay="+12595466ns" txBytes="615" rxBytes="615" txPackets="9" rxPackets="9" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="9" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="8" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="9" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="5" sourceAddress="7.0.0.2" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="12" />
    </Flow>
    <Flow flowId="6" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="9" />
    </Flow>
    <Flow flowId="4" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="33" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="33" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="33" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="33" bytes="2124" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="33" bytes="2124" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="33" bytes="2124" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="14" bytes="968" delayFromFirstProbeSum="+171669937ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="12" bytes="888" delayFromFirstProbeSum="+143145798ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="9" bytes="615" delayFromFirstProbeSum="+113359224ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="1" packets="18" bytes="1216" delayFromFirstProbeSum="+41982000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="12" bytes="888" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="26" bytes="1712" delayFromFirstProbeSum="+61974000ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="9" bytes="615" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="26" bytes="1636" delayFromFirstProbeSum="+63974000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="14" bytes="968" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
