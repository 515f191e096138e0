<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+82999000ns" delaySum="+26990000ns" jitterSum="+5000000ns" lastDelay="+2999000ns" maxDelay="+3999000ns" minDelay="+1999000ns" txBytes="1228" rxBytes="788" txPackets="16" rxPackets="10" lostPackets="6" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="5" />
        <bin index="3" start="0.003" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="5" />
        <bin index="1" start="0.001" width="0.001" count="3" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="8" />
        <bin index="4" start="80" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+83999000ns" delaySum="+43986000ns" jitterSum="+12000000ns" lastDelay="+3999000ns" maxDelay="+6999000ns" minDelay="+1999000ns" txBytes="1228" rxBytes="1072" txPackets="16" rxPackets="14" lostPackets="2" timesForwarded="0">
      <delayHistogram nBins="7" >
        <bin index="1" start="0.001" width="0.001" count="5" />
        <bin index="2" start="0.002" width="0.001" count="5" />
        <bin index="3" start="0.003" width="0.001" count="3" />
        <bin index="6" start="0.006" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="6" >
        <bin index="0" start="0" width="0.001" count="7" />
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="3" start="0.003" width="0.001" count="1" />
        <bin index="5" start="0.005" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="10" />
        <bin index="4" start="80" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+61999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+82999000ns" delaySum="+38988000ns" jitterSum="+11000000ns" lastDelay="+2999000ns" maxDelay="+6999000ns" minDelay="+1999000ns" txBytes="1228" rxBytes="948" txPackets="16" rxPackets="12" lostPackets="4" timesForwarded="0">
      <delayHistogram nBins="7" >
        <bin index="1" start="0.001" width="0.001" count="4" />
        <bin index="2" start="0.002" width="0.001" count="4" />
        <bin index="3" start="0.003" width="0.001" count="3" />
        <bin index="6" start="0.006" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="6" >
        <bin index="0" start="0" width="0.001" count="6" />
        <bin index="1" start="0.001" width="0.001" count="3" />
        <bin index="3" start="0.003" width="0.001" count="1" />
        <bin index="5" start="0.005" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="10" />
        <bin index="4" start="80" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+130267210ns" timeFirstRxPacket="+142928790ns" timeLastTxPacket="+130267210ns" timeLastRxPacket="+142928790ns" delaySum="+12661580ns" jitterSum="+0ns" lastDelay="+12661580ns" maxDelay="+12661580ns" minDelay="+12661580ns" txBytes="63" rxBytes="63" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="13" >
        <bin index="12" start="0.012" width="0.001" count="1" />
      </delayHistogram>
      <jitterHistogram nBins="0" >
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="5" timeFirstTxPacket="+142928790ns" timeFirstRxPacket="+145999999ns" timeLastTxPacket="+142928790ns" timeLastRxPacket="+145999999ns" delaySum="+6142418ns" jitterSum="+0ns" lastDelay="+3071209ns" maxDelay="+3071209ns" minDelay="+3071209ns" txBytes="156" rxBytes="156" txPackets="2" rxPackets="2" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="3" start="0.003" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="4" sourceAddress="7.0.0.2" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="16" />
    </Flow>
    <Flow flowId="5" sourceAddress="10.255.255.1" destinationAddress="7.0.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="2" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="16" bytes="1228" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="16" bytes="1228" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="16" bytes="1228" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="63" delayFromFirstProbeSum="+12661580ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="2" bytes="156" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="1" packets="10" bytes="788" delayFromFirstProbeSum="+26990000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="63" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="2" bytes="156" delayFromFirstProbeSum="+6142418ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="14" bytes="1072" delayFromFirstProbeSum="+43986000ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="12" bytes="948" delayFromFirstProbeSum="+38988000ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
