<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+62999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+73999000ns" delaySum="+24994000ns" jitterSum="+5000000ns" lastDelay="+3999000ns" maxDelay="+4999000ns" minDelay="+2999000ns" txBytes="1024" rxBytes="434" txPackets="14" rxPackets="6" lostPackets="8" timesForwarded="0">
      <delayHistogram nBins="5" >
        <bin index="2" start="0.002" width="0.001" count="1" />
        <bin index="3" start="0.003" width="0.001" count="3" />
        <bin index="4" start="0.004" width="0.001" count="2" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="1" />
        <bin index="1" start="0.001" width="0.001" count="3" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="5" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+70999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+73999000ns" delaySum="+11997000ns" jitterSum="+0ns" lastDelay="+3999000ns" maxDelay="+3999000ns" minDelay="+3999000ns" txBytes="1024" rxBytes="200" txPackets="14" rxPackets="3" lostPackets="11" timesForwarded="0">
      <delayHistogram nBins="4" >
        <bin index="3" start="0.003" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="2" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+64999000ns" timeLastTxPacket="+80000000ns" timeLastRxPacket="+82999000ns" delaySum="+33992000ns" jitterSum="+5000000ns" lastDelay="+2999000ns" maxDelay="+4999000ns" minDelay="+2999000ns" txBytes="1024" rxBytes="556" txPackets="14" rxPackets="8" lostPackets="6" timesForwarded="0">
      <delayHistogram nBins="5" >
        <bin index="2" start="0.002" width="0.001" count="1" />
        <bin index="3" start="0.003" width="0.001" count="4" />
        <bin index="4" start="0.004" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="2" >
        <bin index="0" start="0" width="0.001" count="2" />
        <bin index="1" start="0.001" width="0.001" count="5" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="2" start="40" width="20" count="2" />
        <bin index="3" start="60" width="20" count="6" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+78999000ns" timeFirstRxPacket="+91000000ns" timeLastTxPacket="+78999000ns" timeLastRxPacket="+91000000ns" delaySum="+12001000ns" jitterSum="+0ns" lastDelay="+12001000ns" maxDelay="+12001000ns" minDelay="+12001000ns" txBytes="79" rxBytes="79" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="5" timeFirstTxPacket="+91000000ns" timeFirstRxPacket="+93999000ns" timeLastTxPacket="+91000000ns" timeLastRxPacket="+93999000ns" delaySum="+17994000ns" jitterSum="+0ns" lastDelay="+2999000ns" maxDelay="+2999000ns" minDelay="+2999000ns" txBytes="468" rxBytes="468" txPackets="6" rxPackets="6" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="3" >
        <bin index="2" start="0.002" width="0.001" count="6" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="5" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="6" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="6" timeFirstTxPacket="+104891981ns" timeFirstRxPacket="+105007995ns" timeLastTxPacket="+313805724ns" timeLastRxPacket="+313989738ns" delaySum="+1748154ns" jitterSum="+372000ns" lastDelay="+184014ns" maxDelay="+244014ns" minDelay="+112014ns" txBytes="962" rxBytes="962" txPackets="11" rxPackets="11" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="11" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="10" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="4" />
        <bin index="4" start="80" width="20" count="7" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="7" timeFirstTxPacket="+105000000ns" timeFirstRxPacket="+105264009ns" timeLastTxPacket="+210000000ns" timeLastRxPacket="+210116014ns" delaySum="+1688107ns" jitterSum="+307995ns" lastDelay="+116014ns" maxDelay="+324014ns" minDelay="+116014ns" txBytes="692" rxBytes="692" txPackets="8" rxPackets="8" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="8" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="7" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="3" start="60" width="20" count="4" />
        <bin index="4" start="80" width="20" count="4" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="8" timeFirstTxPacket="+220000000ns" timeFirstRxPacket="+232000000ns" timeLastTxPacket="+220000000ns" timeLastRxPacket="+232000000ns" delaySum="+12000000ns" jitterSum="+0ns" lastDelay="+12000000ns" maxDelay="+12000000ns" minDelay="+12000000ns" txBytes="79" rxBytes="79" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="9" timeFirstTxPacket="+232000000ns" timeFirstRxPacket="+234999000ns" timeLastTxPacket="+232000000ns" timeLastRxPacket="+234999000ns" delaySum="+17994000ns" jitterSum="+0ns" lastDelay="+2999000ns" maxDelay="+2999000ns" minDelay="+2999000ns" txBytes="468" rxBytes="468" txPackets="6" rxPackets="6" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="3" >
        <bin index="2" start="0.002" width="0.001" count="6" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="5" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="6" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="8" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="4" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="1" sourceAddress="10.1.0.1" destinationAddress="10.1.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="2" sourceAddress="10.1.0.1" destinationAddress="10.1.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="3" sourceAddress="10.1.0.1" destinationAddress="10.1.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="14" />
    </Flow>
    <Flow flowId="7" sourceAddress="10.2.0.1" destinationAddress="10.2.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="8" />
    </Flow>
    <Flow flowId="6" sourceAddress="10.2.0.2" destinationAddress="10.2.0.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="11" />
    </Flow>
    <Flow flowId="9" sourceAddress="10.255.255.1" destinationAddress="7.0.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="6" />
    </Flow>
    <Flow flowId="5" sourceAddress="10.255.255.1" destinationAddress="7.0.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="6" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="14" bytes="1024" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="79" delayFromFirstProbeSum="+12001000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="6" bytes="468" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="1" bytes="79" delayFromFirstProbeSum="+12000000ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="6" bytes="468" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="1" packets="6" bytes="434" delayFromFirstProbeSum="+24994000ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="11" bytes="962" delayFromFirstProbeSum="+1748154ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="8" bytes="692" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="3" bytes="200" delayFromFirstProbeSum="+11997000ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="11" bytes="962" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="8" bytes="692" delayFromFirstProbeSum="+1688107ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="1" bytes="79" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="6" bytes="468" delayFromFirstProbeSum="+17994000ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="8" bytes="556" delayFromFirstProbeSum="+33992000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="79" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="6" bytes="468" delayFromFirstProbeSum="+17994000ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
