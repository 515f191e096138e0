<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+62999000ns" timeLastTxPacket="+73000000ns" timeLastRxPacket="+76999000ns" delaySum="+29993000ns" jitterSum="+5000000ns" lastDelay="+3999000ns" maxDelay="+4999000ns" minDelay="+2999000ns" txBytes="1220" rxBytes="514" txPackets="16" rxPackets="7" lostPackets="9" timesForwarded="0">
      <delayHistogram nBins="5" >
        <bin index="2" start="0.002" width="0.001" count="1" />
        <bin index="3" start="0.003" width="0.001" count="3" />
        <bin index="4" start="0.004" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="3" >
        <bin index="0" start="0" width="0.001" count="2" />
        <bin index="1" start="0.001" width="0.001" count="3" />
        <bin index="2" start="0.002" width="0.001" count="1" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="5" />
        <bin index="4" start="80" width="20" count="1" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="2" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+70999000ns" timeLastTxPacket="+73000000ns" timeLastRxPacket="+76999000ns" delaySum="+26994000ns" jitterSum="+2000000ns" lastDelay="+3999000ns" maxDelay="+4999000ns" minDelay="+3999000ns" txBytes="1220" rxBytes="440" txPackets="16" rxPackets="6" lostPackets="10" timesForwarded="0">
      <delayHistogram nBins="5" >
        <bin index="3" start="0.003" width="0.001" count="3" />
        <bin index="4" start="0.004" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="2" >
        <bin index="0" start="0" width="0.001" count="3" />
        <bin index="1" start="0.001" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="2" />
        <bin index="4" start="80" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="3" timeFirstTxPacket="+60000000ns" timeFirstRxPacket="+64999000ns" timeLastTxPacket="+73000000ns" timeLastRxPacket="+76999000ns" delaySum="+45990000ns" jitterSum="+4000000ns" lastDelay="+3999000ns" maxDelay="+4999000ns" minDelay="+3999000ns" txBytes="1220" rxBytes="752" txPackets="16" rxPackets="10" lostPackets="6" timesForwarded="0">
      <delayHistogram nBins="5" >
        <bin index="3" start="0.003" width="0.001" count="4" />
        <bin index="4" start="0.004" width="0.001" count="6" />
      </delayHistogram>
      <jitterHistogram nBins="2" >
        <bin index="0" start="0" width="0.001" count="5" />
        <bin index="1" start="0.001" width="0.001" count="4" />
      </jitterHistogram>
      <packetSizeHistogram nBins="5" >
        <bin index="2" start="40" width="20" count="1" />
        <bin index="3" start="60" width="20" count="6" />
        <bin index="4" start="80" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="4" timeFirstTxPacket="+76999000ns" timeFirstRxPacket="+89000000ns" timeLastTxPacket="+76999000ns" timeLastRxPacket="+89000000ns" delaySum="+12001000ns" jitterSum="+0ns" lastDelay="+12001000ns" maxDelay="+12001000ns" minDelay="+12001000ns" txBytes="61" rxBytes="61" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="5" timeFirstTxPacket="+76999000ns" timeFirstRxPacket="+89000000ns" timeLastTxPacket="+76999000ns" timeLastRxPacket="+89000000ns" delaySum="+12001000ns" jitterSum="+0ns" lastDelay="+12001000ns" maxDelay="+12001000ns" minDelay="+12001000ns" txBytes="61" rxBytes="61" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="6" timeFirstTxPacket="+76999000ns" timeFirstRxPacket="+89000000ns" timeLastTxPacket="+76999000ns" timeLastRxPacket="+89000000ns" delaySum="+12001000ns" jitterSum="+0ns" lastDelay="+12001000ns" maxDelay="+12001000ns" minDelay="+12001000ns" txBytes="61" rxBytes="61" txPackets="1" rxPackets="1" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="7" timeFirstTxPacket="+89000000ns" timeFirstRxPacket="+91999000ns" timeLastTxPacket="+89000000ns" timeLastRxPacket="+91999000ns" delaySum="+17994000ns" jitterSum="+0ns" lastDelay="+2999000ns" maxDelay="+2999000ns" minDelay="+2999000ns" txBytes="468" rxBytes="468" txPackets="6" rxPackets="6" lostPackets="0" timesForwarded="0">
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
    <Flow flowId="8" timeFirstTxPacket="+89000000ns" timeFirstRxPacket="+91999000ns" timeLastTxPacket="+89000000ns" timeLastRxPacket="+91999000ns" delaySum="+20993000ns" jitterSum="+0ns" lastDelay="+2999000ns" maxDelay="+2999000ns" minDelay="+2999000ns" txBytes="546" rxBytes="546" txPackets="7" rxPackets="7" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="3" >
        <bin index="2" start="0.002" width="0.001" count="7" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="6" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="7" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
    <Flow flowId="9" timeFirstTxPacket="+89000000ns" timeFirstRxPacket="+91999000ns" timeLastTxPacket="+89000000ns" timeLastRxPacket="+91999000ns" delaySum="+8997000ns" jitterSum="+0ns" lastDelay="+2999000ns" maxDelay="+2999000ns" minDelay="+2999000ns" txBytes="234" rxBytes="234" txPackets="3" rxPackets="3" lostPackets="0" timesForwarded="0">
      <delayHistogram nBins="3" >
        <bin index="2" start="0.002" width="0.001" count="3" />
      </delayHistogram>
      <jitterHistogram nBins="1" >
        <bin index="0" start="0" width="0.001" count="2" />
      </jitterHistogram>
      <packetSizeHistogram nBins="4" >
        <bin index="3" start="60" width="20" count="3" />
      </packetSizeHistogram>
      <flowInterruptionsHistogram nBins="0" >
      </flowInterruptionsHistogram>
    </Flow>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="4" sourceAddress="7.0.0.2" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="5" sourceAddress="7.0.0.3" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="1" />
    </Flow>
    <Flow flowId="6" sourceAddress="7.0.0.4" destinationAddress="10.255.255.1" protocol="17" sourcePort="46000" destinationPort="46000">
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
    <Flow flowId="7" sourceAddress="10.255.255.1" destinationAddress="7.0.0.2" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="6" />
    </Flow>
    <Flow flowId="8" sourceAddress="10.255.255.1" destinationAddress="7.0.0.3" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="7" />
    </Flow>
    <Flow flowId="9" sourceAddress="10.255.255.1" destinationAddress="7.0.0.4" protocol="17" sourcePort="46000" destinationPort="46000">
      <Dscp value="0x0" packets="3" />
    </Flow>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0">
      <FlowStats  flowId="1" packets="16" bytes="1220" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="2" packets="16" bytes="1220" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="3" packets="16" bytes="1220" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="61" delayFromFirstProbeSum="+12001000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="1" bytes="61" delayFromFirstProbeSum="+12001000ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="1" bytes="61" delayFromFirstProbeSum="+12001000ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="6" bytes="468" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="7" bytes="546" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="3" bytes="234" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="1">
      <FlowStats  flowId="1" packets="7" bytes="514" delayFromFirstProbeSum="+29993000ns" >
      </FlowStats>
      <FlowStats  flowId="4" packets="1" bytes="61" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="7" packets="6" bytes="468" delayFromFirstProbeSum="+17994000ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="2">
      <FlowStats  flowId="2" packets="6" bytes="440" delayFromFirstProbeSum="+26994000ns" >
      </FlowStats>
      <FlowStats  flowId="5" packets="1" bytes="61" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="8" packets="7" bytes="546" delayFromFirstProbeSum="+20993000ns" >
      </FlowStats>
    </FlowProbe>
    <FlowProbe index="3">
      <FlowStats  flowId="3" packets="10" bytes="752" delayFromFirstProbeSum="+45990000ns" >
      </FlowStats>
      <FlowStats  flowId="6" packets="1" bytes="61" delayFromFirstProbeSum="+0ns" >
      </FlowStats>
      <FlowStats  flowId="9" packets="3" bytes="234" delayFromFirstProbeSum="+8997000ns" >
      </FlowStats>
    </FlowProbe>
  </FlowProbes>
</FlowMonitor>
